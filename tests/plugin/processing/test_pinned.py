"""Each analysis, for every kind of value, writes the seeded results that were recorded."""

import numpy as np
import pytest
from layers import column
from pinned import check_pinned
from pinned_runs import FIELDS, RUNS, run_case


def as_array(cells):
    if all(cell is None or isinstance(cell, (int, float)) for cell in cells):
        return np.array(cells, dtype=float)
    return [cell.toString("yyyy-MM-dd") if hasattr(cell, "toString") else cell for cell in cells]


@pytest.mark.parametrize("case", RUNS)
def test_outputs(case):
    outcome = run_case(case)
    arrays = {name: value for name, value in outcome.items() if isinstance(value, (int, float))}
    for output in {"OUTPUT", "PATCHES"} & outcome.keys():
        layer = outcome.layer(output)
        own = [name for name in layer.fields().names() if name not in FIELDS]
        arrays |= {f"{output} {name}": as_array(column(layer, name)) for name in own}
    check_pinned("pinned_plugin.json", case, dict(sorted(arrays.items())))
