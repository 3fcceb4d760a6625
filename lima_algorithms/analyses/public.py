"""The public tests. Each spells out its arguments, builds a `Study` and asks it one question."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any, Callable, TypeVar

from ..network import Network
from ..support import Callback, Progress, work
from .calls import Call
from .results import GlobalResult, LocalResult, PatchResult, PatternResult
from .study import Study

Result = TypeVar("Result")


def local_test(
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
    scheme: str = "conditional",
    alternative: str = "two-sided",
    alpha: float = 0.05,
    correction: str = "none",
    refine: int | None = None,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callback = None,
    gaps: str = "omit",
    max_snap: float | None = None,
    geographic: bool = False,
    transform: str = "none",
    same_place: str = "keep",
    groups: Any = None,
    covariates: Any = None,
    trend: bool | float = False,
    kind: str = "numbers",
    period: float = 24,
    category: Any = None,
    other_marks: Any = None,
    population: Any = None,
) -> LocalResult:
    """Ask, for each point, whether the marks around it are unusual, and at which distances.

    points: (n, 2) coordinates, Shapely points or polygons, or a GeoDataFrame, whose columns the
        other arguments may then name. Longitude and latitude if `geographic`.
    marks: (n,) numbers or (n, times) curves. A point with an empty mark or location is left out
        exactly as if its row were deleted, and `reason` says so.
    function: a name from docs/method.md, or a vectorised callable t(m_i, m_j).
    groups, covariates, trend: known causes. Marks are shuffled among points alike in them.
    population: (n,) what the marks are counts out of: people, length or expected counts.
    kind: "numbers", "category", "shares", "measures" or "cyclic".
    permutations: 0 gives the observed curves alone.
    refine: shuffles for a second look at points with p <= alpha; 0 for none.
    progress: called with the fraction done; raise from it to cancel.

    docs/python.md describes the other options.

    >>> import numpy as np
    >>> points = np.random.default_rng(1).random((200, 2))
    >>> result = local_test(points, np.where(points[:, 0] < 0.2, 9.0, 1.0))
    >>> str(result.classes[points[:, 0].argmin()])
    'High-High'
    """
    return _ask(Study.local, **locals())


def global_test(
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
    alternative: str = "two-sided",
    alpha: float = 0.05,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callback = None,
    gaps: str = "omit",
    max_snap: float | None = None,
    geographic: bool = False,
    transform: str = "none",
    same_place: str = "keep",
    groups: Any = None,
    covariates: Any = None,
    trend: bool | float = False,
    kind: str = "numbers",
    period: float = 24,
    category: Any = None,
    other_marks: Any = None,
    population: Any = None,
) -> GlobalResult:
    """Average the test function over all pairs at each distance, and test that by total shuffles.

    The options are those of `local_test`.

    >>> import numpy as np
    >>> points = np.random.default_rng(1).random((200, 2))
    >>> global_test(points, points[:, 0], function="variogram").ranges.side.tolist()
    ['lower']
    """
    return _ask(Study.overall, **locals())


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
    transform: str = "none",
    same_place: str = "keep",
    groups: Any = None,
    covariates: Any = None,
    trend: bool | float = False,
    kind: str = "numbers",
    period: float = 24,
    category: Any = None,
    other_marks: Any = None,
    population: Any = None,
) -> PatternResult:
    """Test all the local curves together, under total shuffles that all points share.

    The options are those of `local_test`.

    >>> import numpy as np
    >>> points = np.random.default_rng(1).random((200, 2))
    >>> pattern_test(points, np.where(points[:, 0] < 0.2, 9.0, 1.0)).p
    0.001
    """
    return _ask(Study.pattern, **locals())


def patch_test(
    points: Any,
    marks: Any,
    *,
    network: Network | None = None,
    max_distance: float | None = None,
    times: Any = None,
    permutations: int = 999,
    alternative: str = "two-sided",
    alpha: float = 0.05,
    seed: int = 1,
    workers: int | None = None,
    executor: Executor | None = None,
    progress: Callback = None,
    gaps: str = "omit",
    max_snap: float | None = None,
    geographic: bool = False,
    transform: str = "none",
    same_place: str = "keep",
    groups: Any = None,
    covariates: Any = None,
    trend: bool | float = False,
    kind: str = "numbers",
    period: float = 24,
    category: Any = None,
    other_marks: Any = None,
    population: Any = None,
    poisson: bool = False,
) -> PatchResult:
    """Find the sets of points whose own values are high or low.

    With no structure, any patch at all appears in at most `alpha` of patterns. The options are
    those of `local_test`.

    poisson: with a `population`, test against chance alone, as SaTScan does. By default each
        place's risk may also vary on its own.

    >>> import numpy as np
    >>> points = np.random.default_rng(1).random((200, 2))
    >>> found = patch_test(points, np.hypot(*(points - 0.5).T) < 0.2, alternative="greater")
    >>> found.side.tolist(), found.mean.tolist()
    (['upper'], [1.0])
    """
    return _ask(Study.patches, **locals())


def _ask(
    question: Callable[[Study, Progress], Result], progress: Callback, **arguments: Any
) -> Result:
    steps = Progress(progress).steps(work.CALL)
    call = Call.of(arguments)
    result = question(call.study(call.observations(), steps["study"]), steps["test"])
    return replace(result, _index=call.index) if isinstance(result, LocalResult) else result
