"""One p-value for "is there local structure anywhere?"."""

from __future__ import annotations

from concurrent.futures import Executor
from typing import Any

import numpy as np

from . import checks, limits
from .dealing import Dealer, check_local_size
from .defaults import no_pairs_error
from .local_curves import Curves, CurveTask
from .network import Network
from .parallel import Runner
from .pattern import read_pattern
from .progress import Callback, Progress
from .results import PatternResult
from .shuffles import Stream
from .study import Study, design_study
from .terms import Terms


def pattern_test(
    points: Any,
    marks: Any,
    *,
    network: Network | None = None,
    function: Any = "stoyan",
    max_distance: float | None = None,
    steps: int = 50,
    r: Any = None,
    bandwidth: float | None = None,
    kernel: str = "epanechnikov",
    normalise: bool = True,
    times: Any = None,
    permutations: int = 999,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callback = None,
    gaps: str = "omit",
    max_snap: float | None = None,
    geographic: bool = False,
) -> PatternResult:
    """Test all the local curves together, under total shuffles that all points share.

    The options are those of `local_test`.

    >>> points = np.random.default_rng(1).random((200, 2))
    >>> pattern_test(points, np.where(points[:, 0] < 0.2, 9.0, 1.0)).p
    0.001
    """
    checks.whole_number("permutations", permutations, 1)
    checks.whole_number("seed", seed, 0)
    runner, report = Runner(workers, executor), Progress(progress)
    pattern = read_pattern(
        points,
        marks,
        network=network,
        times=times,
        gaps=gaps,
        max_snap=max_snap,
        geographic=geographic,
        progress=report.part(0, 0.02),
    )
    study = design_study(
        pattern,
        function=function,
        normalise=normalise,
        max_distance=max_distance,
        steps=steps,
        r=r,
        bandwidth=bandwidth,
        kernel=kernel,
        runner=runner,
        progress=report.part(0.02, 0.05),
    )
    return run_pattern_test(study, permutations, seed, runner, report.part(0.05, 1))


def check_pattern_size(
    study: Study, permutations: int, remedy: str = "Lower `permutations`."
) -> None:
    limits.check_labellings(study.pattern.count, permutations, remedy)
    check_local_size(study, "total", permutations, "permutations")


def run_pattern_test(
    study: Study, permutations: int, seed: int, runner: Runner, progress: Progress
) -> PatternResult:
    check_pattern_size(study, permutations)
    pattern, smoothing = study.pattern, study.smoothing
    terms = Terms.of(study.function, pattern.marks, study.normalise)
    plan = study.plan(np.arange(pattern.count), permutations + 1, progress, labels_for_all=True)
    dealer = Dealer(study, terms, "total", seed, runner)
    tasks = dealer.shared_by_all(plan, permutations, Stream.PATTERN, progress.part(0, 0.05))
    statistics, any_defined = np.zeros(permutations + 1), False
    for sums, defined in runner.map(_block_sums, tasks, plan.costs, progress.part(0.05, 1)):
        statistics += sums
        any_defined |= defined
    if not any_defined:
        raise no_pairs_error(smoothing.max_distance)
    return PatternResult(
        statistic=float(statistics[0]),
        p=float(np.mean(statistics >= statistics[0] * (1 - 1e-9))),
        r=smoothing.r,
        bandwidth=smoothing.bandwidth,
        max_distance=smoothing.max_distance,
        reason=pattern.reason,
        warnings=study.warnings,
    )


def _block_sums(task: CurveTask) -> tuple[np.ndarray, bool]:
    sums, any_defined = np.zeros(task.deal.curves), False
    for _, curves in task:
        sums += (_mean_squared_scores(curves) ** 2).sum(axis=0)
        any_defined |= bool(curves.defined.any())
    return sums, any_defined


def _mean_squared_scores(curves: Curves) -> np.ndarray:
    """(points × curves): the mean over r of the squared standardised curve."""
    values, count = curves.values, curves.values.shape[2]
    ones = np.ones(count)
    mean = values @ ones / count
    values -= mean[:, :, None]
    np.square(values, out=values)
    variance = values @ ones / (count - 1)
    noise = curves.ties.margin(mean.ravel()).reshape(mean.shape)
    varies = curves.defined & (variance > noise**2)
    divisor = variance * varies.sum(axis=1, keepdims=True)
    weights = np.divide(1.0, divisor, out=np.zeros_like(divisor), where=varies)
    return (weights[:, None] @ values)[:, 0]
