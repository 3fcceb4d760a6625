"""What the dock reads straight from a run's outputs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from qgis.core import QgsFeature, QgsFeatureRequest

from ...lima_algorithms import Ranges
from ...lima_algorithms.inference import CURVE_NAMES, Envelopes, find_ranges
from ...lima_algorithms.plots import Envelope
from ..common.log import Log
from ..reading.cells import is_null
from ..reading.sources import Source


def read_table(
    source: Source, names: Sequence[str], log: Log, condition: str = ""
) -> dict[str, np.ndarray]:
    """Numbers, with NaN where empty. `side` becomes 1 or -1."""
    words = {"upper": 1, "lower": -1, "": np.nan}
    rows = [
        [
            np.nan if is_null(feature[name]) else words.get(feature[name], feature[name])
            for name in names
        ]
        for feature in _features(source, log, condition)
    ]
    return dict(zip(names, np.array(rows, dtype=float).reshape(-1, len(names)).T))


def strongest_first(source: Source, log: Log) -> list[int]:
    """The ids of the significant features. An output with no strength goes by p."""
    has_strength = source.features.fields().lookupField("lima_z") >= 0

    def weakness(feature: QgsFeature) -> float:
        return -abs(feature["lima_z"] or 0) if has_strength else feature["lima_p"]

    flagged = _features(source, log, '"lima_sig" = 1')
    return [
        row[2]
        for row in sorted(
            (weakness(feature), feature["lima_id"], feature.id()) for feature in flagged
        )
    ]


def _features(source: Source, log: Log, condition: str) -> Iterator[QgsFeature]:
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    if condition:
        request.setFilterExpression(condition)
    for feature in source.features.getFeatures(request):
        log.check_cancelled()
        yield feature


def stored_ranges(source: Source, log: Log) -> Ranges:
    table = read_table(
        source, ["lima_id", "side", "r_from", "r_to", "r_peak", "observed", "bound"], log
    )
    point, side, start, stop, peak, observed, bound = table.values()
    return Ranges(
        point.astype(np.intp) - 1,
        np.where(side > 0, "upper", "lower"),
        start,
        stop,
        peak,
        observed,
        bound,
        side * np.nan,
    )


def stored_curve(source: Source, feature: QgsFeature | None, log: Log) -> Envelope | None:
    """One point's from CURVES, or with no feature the global one."""
    condition = "" if feature is None else f'"lima_id" = {int(feature["lima_id"])}'
    table = read_table(source, ["r", *CURVE_NAMES], log, condition)
    if not len(table["r"]):
        return None
    r, observed, central, lower, upper = (
        column[np.argsort(table["r"])] for column in table.values()
    )
    tested = ~np.isnan(central)
    lower[np.isnan(lower) & tested] = -np.inf  # the open side of a one-sided test
    upper[np.isnan(upper) & tested] = np.inf
    at_upper, at_lower = (
        np.isclose(observed, bound, rtol=1e-10, atol=0) for bound in (upper, lower)
    )
    outside: np.ndarray = ((observed > upper) & ~at_upper).astype(int) - (
        (observed < lower) & ~at_lower
    )
    if feature is not None and not feature["lima_sig"]:
        outside[:] = 0
    elif feature is not None and not outside.any():  # ties left it touching the envelope
        outside = ((r >= feature["lima_rmin"]) & (r <= feature["lima_rmax"])) * (
            at_upper.astype(int) - at_lower
        )
    curves = Envelopes(
        p=np.ones(1),
        observed=observed[None],
        central=central[None],
        lower=lower[None],
        upper=upper[None],
        outside=outside[None],
        in_doubt=np.zeros(1, dtype=bool),
    )
    ranges = find_ranges(curves, r, np.zeros(1, dtype=int), curves.observed * np.nan)
    return Envelope(r, observed, central, lower, upper, ranges)
