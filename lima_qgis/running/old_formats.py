"""The records of releases 1.0.0 to 1.2.0, brought to the shape of today's."""

from __future__ import annotations

from ...lima_algorithms.support import probability, tr
from ..common.settings import Settings
from ..kinds.wording import title
from .schema import SETTINGS, Json


def upgraded(stored: Json) -> Json:
    """`format` stays as it was, because it says by which rules the run replays."""
    if stored["format"] >= 4:
        return stored
    stored = {**stored, "settings": {**stored["settings"], "old_codes": True}}
    if stored["format"] == 3:
        return stored
    settings = {**stored["settings"], "old_reading": True}
    if stored["format"] == 1:
        # It kept the network's settings apart, and its automatic refinement was the explicit one.
        settings.update(settings["network"] or {}, network=bool(settings["network"]))
        settings["refine"] = SETTINGS.read(settings).refinement
    is_local, finding = stored["algorithm"] == "local", stored.get("finding")
    return {
        **stored,
        "settings": settings,
        "has_curves": is_local,
        "has_map": is_local,
        "finding": finding and _finding(finding, SETTINGS.read(settings)),
    }


def _finding(stored: Json, settings: Settings) -> Json:
    return {
        **stored,
        "patches": [_patch(dict(row)) for row in stored["patches"]],
        "headings": [tr("Patch"), tr("Kind"), tr("Points"), tr("Mean"), tr("Expected"), "p"],
        "facts": stored["cautions"],
        "title": title(settings),
        "features": tr("points"),
        "method": tr(
            "Marks were compared with {permutations:,} shuffles (Eckardt and Moradi), seed {seed}.",
            permutations=settings.permutations,
            seed=settings.seed,
        ),
    }


def _patch(row: Json) -> Json:
    amounts = row.pop("mean"), row.pop("expected")
    cells = [str(row["number"]), row["kind"], f"{row['points']:,}", *amounts, probability(row["p"])]
    text = tr(
        "Patch {number}: {kind}, {points} points, mean {mean} where {expected} is expected, p = "
        "{p}.",
        **dict(zip(("number", "kind", "points", "mean", "expected", "p"), cells)),
    )
    return {**row, "cells": cells, "sentence": text}
