"""Patches, with p-values that allow for the whole search."""

from __future__ import annotations

import functools
from dataclasses import fields, replace

import numpy as np

from ..curves import Stream, shuffles
from ..design import Layout, Strata, no_pairs_error, place_numbers
from ..inference import Level
from ..marks import direction
from ..patches import (
    DIRECTIONS,
    Balls,
    ScanTask,
    Scores,
    fitted_patches,
    ladder,
    outline,
    scan_block,
    scanned_columns,
    select_cores,
)
from ..space import WITHIN, Surface
from ..support import Progress, Runner, checks, limits, work
from .results import PatchResult

ROUNDING = 1e-5  # statistics this near are tied: they are sums of 32-bit floats
LEAST_MARGIN = 0.03  # of the largest distance, round an outline


def check_patch_size(layout: Layout, remedy: str = "Lower `permutations`.") -> None:
    permutations = checks.whole_number("permutations", layout.options.permutations, 1)
    Level.of(layout.options)
    limits.check_labellings(layout.points.count, permutations, remedy)
    limits.check_seats(int(layout.most_neighbours.max()), permutations, "permutations")


def run_patch_test(
    layout: Layout, warnings: tuple[str, ...], runner: Runner, progress: Progress
) -> PatchResult:
    check_patch_size(layout)
    points, options, steps = layout.points, layout.options, progress.steps(work.PATCHES)
    scores = Scores.of(points.marks, layout.strata, options.alternative)
    numbers = place_numbers(points.space.positions)
    place = np.unique(numbers, return_index=True)[1][numbers]
    largest, balls = _scan(layout, scores, place, runner, steps)
    if (balls.links < 0).all() and not balls.statistic.any():
        raise no_pairs_error(layout.smoothing.max_distance)
    beaten = np.searchsorted(np.sort(largest), balls.statistic * (1 - ROUNDING) - ROUNDING)
    p = (len(largest) - beaten) / len(largest)
    reach = layout.smoothing.max_distance
    cores = select_cores(balls, p <= options.alpha, points.space, reach, steps["selecting"])
    of = fitted_patches(cores, balls, scores, place)

    best = np.unique(of[of >= 0])
    chosen, number = (cores.centre[best], cores.level[best]), np.searchsorted(best, of, "right")
    sides, names, means, expected = _described(
        layout, number, balls.column[chosen], balls.sign[chosen]
    )
    progress(1)
    return PatchResult(
        patch=np.where(points.label >= 0, number[points.label], 0),
        side=sides,
        p=p[chosen],
        points=np.bincount(number, minlength=len(best) + 1)[1:],
        mean=means,
        expected=expected,
        radius=balls.radius[chosen] / WITHIN,
        name=names,
        max_distance=reach,
        reason=points.reason,
        warnings=warnings,
        explained=layout.strata.explained,
        _draw_rings=functools.partial(
            _rings, points.coordinates, number, points.space.surface, reach
        ),
    )


def _scan(
    layout: Layout, scores: Scores, place: np.ndarray, runner: Runner, steps: dict[str, Progress]
) -> tuple[np.ndarray, Balls]:
    options, count = layout.options, layout.points.count
    table = shuffles.whole_labellings(
        layout.strata, options.permutations, options.seed, Stream.PATCHES, steps["dealing"]
    )
    plan = layout.plan(np.arange(count), table.shape[1], steps["scanning"], labels_for_all=True)
    sizes = ladder(min(int(layout.most_neighbours.max()) + 1, count // 2))
    tasks = (
        ScanTask(
            around,
            table[around.members],
            replace(scores, stratum=scores.stratum[around.members]),
            sizes,
            count,
            place[around.members] == around.members,
        )
        for around in layout.surroundings(plan, layout.smoothing.max_distance)
    )
    largest, parts = zip(*runner.map(scan_block, tasks, plan.costs, steps["scanning"]))
    order = np.argsort(np.concatenate(plan.blocks))
    columns = (np.concatenate([getattr(part, one.name) for part in parts]) for one in fields(Balls))
    return np.max(largest, axis=0), Balls(*(column[order] for column in columns))


def _described(
    layout: Layout, number: np.ndarray, columns: np.ndarray, signs: np.ndarray
) -> tuple[np.ndarray, ...]:
    """Each patch's side, its column's name, that column's mean in it, and what chance gives."""
    marks, strata, period = layout.points.marks, layout.strata, layout.options.period
    names = ("marks", "other_marks") if marks.other else marks.names
    if marks.kind == "category":
        expected = strata.shares(marks.codes)
    else:
        table = marks.values if marks.kind == "cyclic" else scanned_columns(marks)
        expected = strata.means(table)
    means = np.empty((2, len(columns)))
    for patch, (inside, column) in enumerate(zip(_members(number), columns)):
        chance = expected[strata.of[inside]].mean(axis=0)
        if marks.kind == "cyclic":
            means[:, patch] = direction(np.array([table[inside].mean(axis=0), chance]), period)
        else:
            seen = (
                marks.codes[inside] == column if marks.kind == "category" else table[inside, column]
            )
            means[:, patch] = seen.mean(), chance[column]
    if marks.kind == "cyclic":
        nearest = np.round(means[0] / period * DIRECTIONS) % DIRECTIONS * period / DIRECTIONS
        labels = [f"near {value:.3g}" for value in nearest]
    else:
        is_named = marks.other is not None or marks.kind != "numbers"
        labels = [names[column] if is_named else "" for column in columns]
    sides = np.where((signs > 0) | (marks.kind == "cyclic"), "upper", "lower")
    return sides, np.array(labels, dtype=object), *means


def _members(number: np.ndarray) -> list[np.ndarray]:
    return Strata(number).members[1:]


def _rings(
    coordinates: np.ndarray, number: np.ndarray, surface: Surface, reach: float
) -> list[np.ndarray]:
    chart = surface.to_chart(coordinates)
    patches = (number == patch + 1 for patch in range(number.max()))
    return [
        surface.from_chart(outline(chart[inside], chart[~inside], LEAST_MARGIN * reach))
        for inside in patches
    ]
