"""Seeded results as they were recorded. `LIMA_PIN=1` records them anew, after a meant change."""

import json
import os
import zlib
from pathlib import Path

import numpy as np
import pytest

FOLDER = Path(__file__).parents[1] / "reference"


def digest(values):
    """A few numbers that change if any value does, or moves."""
    array = np.asarray(values).ravel()
    if array.dtype.kind not in "biuf":
        texts = ["" if value is None else str(value) for value in array]
        return [len(texts), f"{zlib.crc32('|'.join(texts).encode()):08x}"]
    known = np.flatnonzero(np.isfinite(array))
    numbers = array[known].astype(float)
    sums = np.abs(numbers).sum(), numbers @ (1.5 + np.sin(known))
    return [len(array), len(known), *(float(f"{total:.9g}") for total in sums)]


def check_pinned(file, case, arrays):
    path, digests = FOLDER / file, {name: digest(values) for name, values in arrays.items()}
    pinned = json.loads(path.read_text()) if path.exists() else {}
    if os.environ.get("LIMA_PIN"):
        pinned[case] = digests
        lines = [f"{json.dumps(name)}: {json.dumps(pinned[name])}" for name in sorted(pinned)]
        path.write_text("{\n" + ",\n".join(lines) + "\n}\n")
    for name, recorded in pinned[case].items():
        assert digests[name] == pytest.approx(recorded, rel=1e-6, abs=1e-9), name
