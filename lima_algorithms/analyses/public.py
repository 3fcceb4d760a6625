"""The public tests. Each spells out its arguments, builds a `Study` and asks it one question."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import fields
from typing import Any, Callable, TypeVar

from ..design import Options
from ..network import Network
from ..support import Callback, Progress, work
from .results import GlobalResult, LocalResult, PatternResult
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
) -> LocalResult:
    """Ask, for each point, whether the marks around it are unusual, and at which distances.

    points: (n, 2) coordinates or Shapely points; longitude and latitude if `geographic`.
    marks: (n,) numbers or (n, times) curves. A point with an empty mark or location is left out
        exactly as if its row were deleted, and `reason` says so.
    function: a name from docs/method.md, or a vectorised callable t(m_i, m_j).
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
) -> PatternResult:
    """Test all the local curves together, under total shuffles that all points share.

    The options are those of `local_test`.

    >>> import numpy as np
    >>> points = np.random.default_rng(1).random((200, 2))
    >>> pattern_test(points, np.where(points[:, 0] < 0.2, 9.0, 1.0)).p
    0.001
    """
    return _ask(Study.pattern, **locals())


def _ask(
    question: Callable[[Study, Progress], Result], progress: Callback, **arguments: Any
) -> Result:
    steps = Progress(progress).steps(work.CALL)
    names = [option.name for option in fields(Options) if option.name in arguments]
    options = Options(**{name: arguments.pop(name) for name in names})
    return question(Study(options=options, progress=steps["study"], **arguments), steps["test"])
