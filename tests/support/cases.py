"""The small made-up inputs in tests/cases, each of which stands for a kind of fault."""

from pathlib import Path

import numpy as np

CASES = Path(__file__).parents[1] / "cases"


def read_case(name):
    table = np.genfromtxt(CASES / name, delimiter=",", names=True, dtype=None, encoding="utf-8")
    return np.column_stack([table["x"], table["y"]]), table
