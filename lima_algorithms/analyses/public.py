"""The public tests. Each spells out its arguments, builds a `Study` and asks it one question."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Callable, TypeVar

from ..marks import Pair
from ..network import Network
from ..support import Callback, Progress, explained, frames, work
from .calls import Call
from .results import GlobalResult, LocalResult, PatchResult, PatternResult
from .study import Study

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

Result = TypeVar("Result")


@explained()
def local_test(
    points: ArrayLike,
    marks: ArrayLike,
    *,
    network: Network | None = None,
    function: str | Pair = "stoyan",
    max_distance: float | None = None,
    steps: int = 50,
    r: ArrayLike | None = None,
    bandwidth: float | None = None,
    kernel: str = "epanechnikov",
    normalise: bool = True,
    times: ArrayLike | None = None,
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
    groups: ArrayLike | None = None,
    covariates: frames.Columns | None = None,
    trend: bool | float = False,
    kind: str = "numbers",
    period: float = 24,
    category: object = None,
    other_marks: ArrayLike | None = None,
    population: ArrayLike | None = None,
    strata: frames.Columns | None = None,
    window: object = None,
    inhomogeneous: bool = False,
    intensity: ArrayLike | None = None,
    other_category: object = None,
    quick: bool = False,
) -> LocalResult:
    """Ask, for each point, whether the marks around it are unusual, and at which distances.

    {parameters}

    Returns
    -------
    LocalResult
        Each point's curve, envelope, p-value and class, and the ranges of distance at which it is
        unusual.

    Examples
    --------
    >>> import numpy as np
    >>> points = np.random.default_rng(1).random((200, 2))
    >>> result = local_test(points, np.where(points[:, 0] < 0.2, 9.0, 1.0))
    >>> str(result.classes[points[:, 0].argmin()])
    'High-High'
    """
    return _ask(Study.local, **locals())


@explained()
def global_test(
    points: ArrayLike,
    marks: ArrayLike,
    *,
    network: Network | None = None,
    function: str | Pair = "stoyan",
    max_distance: float | None = None,
    steps: int = 50,
    r: ArrayLike | None = None,
    bandwidth: float | None = None,
    kernel: str = "epanechnikov",
    normalise: bool = True,
    times: ArrayLike | None = None,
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
    groups: ArrayLike | None = None,
    covariates: frames.Columns | None = None,
    trend: bool | float = False,
    kind: str = "numbers",
    period: float = 24,
    category: object = None,
    other_marks: ArrayLike | None = None,
    population: ArrayLike | None = None,
    strata: frames.Columns | None = None,
    window: object = None,
    inhomogeneous: bool = False,
    intensity: ArrayLike | None = None,
    other_category: object = None,
) -> GlobalResult:
    """Average the test function over all pairs at each distance, and test that by total shuffles.

    {parameters}

    Returns
    -------
    GlobalResult
        One curve, its envelope and p-value.

    Examples
    --------
    >>> import numpy as np
    >>> points = np.random.default_rng(1).random((200, 2))
    >>> global_test(points, points[:, 0], function="variogram").ranges.side.tolist()
    ['lower']
    """
    return _ask(Study.overall, **locals())


@explained()
def pattern_test(
    points: ArrayLike,
    marks: ArrayLike,
    *,
    network: Network | None = None,
    function: str | Pair = "stoyan",
    max_distance: float | None = None,
    steps: int = 50,
    r: ArrayLike | None = None,
    bandwidth: float | None = None,
    kernel: str = "epanechnikov",
    normalise: bool = True,
    times: ArrayLike | None = None,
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
    groups: ArrayLike | None = None,
    covariates: frames.Columns | None = None,
    trend: bool | float = False,
    kind: str = "numbers",
    period: float = 24,
    category: object = None,
    other_marks: ArrayLike | None = None,
    population: ArrayLike | None = None,
    strata: frames.Columns | None = None,
    window: object = None,
    inhomogeneous: bool = False,
    intensity: ArrayLike | None = None,
    other_category: object = None,
    quick: bool = False,
) -> PatternResult:
    """Test all the local curves together, under total shuffles that all points share.

    {parameters}

    Returns
    -------
    PatternResult
        One p-value for whether there is local structure anywhere.

    Examples
    --------
    >>> import numpy as np
    >>> points = np.random.default_rng(1).random((200, 2))
    >>> pattern_test(points, np.where(points[:, 0] < 0.2, 9.0, 1.0)).p
    0.001
    """
    return _ask(Study.pattern, **locals())


@explained(
    weighted=(
        "bool | Whether the counts are sums of harm, as from `count_events` with a `weight`. They "
        "are then always shuffled, so that one grave event is no patch."
    )
)
def patch_test(
    points: ArrayLike,
    marks: ArrayLike,
    *,
    network: Network | None = None,
    max_distance: float | None = None,
    times: ArrayLike | None = None,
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
    groups: ArrayLike | None = None,
    covariates: frames.Columns | None = None,
    trend: bool | float = False,
    kind: str = "numbers",
    period: float = 24,
    category: object = None,
    other_marks: ArrayLike | None = None,
    population: ArrayLike | None = None,
    poisson: bool = False,
    strata: frames.Columns | None = None,
    shapes: str = "auto",
    weighted: bool = False,
    other_category: object = None,
    quick: bool = False,
) -> PatchResult:
    """Find the sets of points whose own values are high or low.

    With no structure, any patch at all appears in at most `alpha` of patterns.

    {parameters}

    Returns
    -------
    PatchResult
        The patches, best first, and each point's patch.

    Examples
    --------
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
