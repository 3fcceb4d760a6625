"""A grid of named streets, and crashes that pile up on five blocks of Street 4."""

import numpy as np
from published import csv_layer
from streets import grid

ORIGIN = np.array([500_000, 5_200_000])


def streets(folder, field="name"):
    names = [f"{kind} {number}" for kind in ("Street", "Avenue") for number in range(13)]
    lines = (",".join(f"{x} {y}" for x, y in line) for line in np.array(grid(13, 100.0)) + ORIGIN)
    rows = [f'paved,{name},"LINESTRING({line})"' for name, line in zip(names, lines)]
    (folder / "streets.csv").write_text("\n".join([f"kind,{field},wkt", *rows]) + "\n")
    return csv_layer(folder / "streets.csv")


def crashes(folder, extra=120):
    """None is on a junction."""
    rng = np.random.default_rng(1)
    blocks = np.vstack(
        [
            rng.integers([12, 13], size=(1_000, 2)),
            np.column_stack([rng.integers(3, 8, extra), np.full(extra, 4)]),
        ]
    )
    places = 100.0 * blocks + rng.uniform(20, 80, (len(blocks), 1)) * [1, 0]
    places[:500] = places[:500, ::-1].copy()
    path = folder / "crashes.csv"
    np.savetxt(path, places + ORIGIN, "%.2f", ",", header="x,y", comments="")
    return csv_layer(path)
