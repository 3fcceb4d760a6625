"""The best ball, then the best that shares no point with those taken, and so on."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..space import Space
from ..support import Progress
from .scan import Balls


@dataclass(frozen=True)
class Cores:
    """The balls that were taken, best first."""

    of: np.ndarray  # each point's ball, or -1
    centre: np.ndarray
    level: np.ndarray  # its place on the ladder of sizes


def select_cores(
    balls: Balls, passes: np.ndarray, space: Space, reach: float, progress: Progress
) -> Cores:
    """`passes` says which balls are significant."""
    count = len(passes)
    open_balls = np.where(passes, balls.statistic, 0)
    best, of, taken = open_balls.max(axis=1), np.full(count, -1), list[tuple[int, int]]()
    while best.any():
        centre = int(best.argmax())
        level = int(open_balls[centre].argmax())
        inside = ball_about(centre, balls.radius[centre, level], space, reach)
        inside = inside[of[inside] < 0]
        of[inside] = len(taken)
        taken.append((centre, level))
        near = close_over(open_balls, balls, inside, space, reach, progress)
        best[near] = open_balls[near].max(axis=1)
    return Cores(of, *np.array(taken, dtype=np.intp).reshape(-1, 2).T)


def ball_about(centre: int, radius: float, space: Space, reach: float) -> np.ndarray:
    around = space.around(np.array([centre]), reach)
    return np.append(around.members[around.distances()[0] <= radius], centre)


def close_over(
    open_balls: np.ndarray,
    balls: Balls,
    taken: np.ndarray,
    space: Space,
    reach: float,
    progress: Progress,
) -> np.ndarray:
    """Set every ball that holds one of these points to 0. Returns the centres that may change."""
    open_balls[taken], changed = 0, [taken]
    for block in space.blocks(taken, reach, 256):
        progress(0)
        around = space.around(block, reach)
        near, clearance = around.members, around.distances().min(axis=0)
        open_balls[near] *= balls.radius[near] < clearance[:, None]
        changed.append(near)
    return np.concatenate(changed)
