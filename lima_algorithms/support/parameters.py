"""The public functions' parameters, each explained once."""

from __future__ import annotations

import inspect
import textwrap
from typing import Callable, TypeVar

Function = TypeVar("Function", bound=Callable[..., object])

# A type, then after a bar what it means.
PARAMETERS = {
    "points": (
        "(n, 2) array, Shapely geometries or GeoDataFrame | Where the rows are. With a "
        "GeoDataFrame, other arguments may name its columns."
    ),
    "marks": (
        "(n,) or (n, k) array | A value, a curve or several measures for each point. A point with "
        "an empty mark or location is left out as if its row were deleted, and `reason` says so."
    ),
    "network": "Network | Measure along these lines, and not in a straight line.",
    "function": (
        "str or callable | The test function: a name from docs/method.md, or a vectorised t(m_i, "
        "m_j)."
    ),
    "max_distance": (
        "float | The largest distance, or the largest radius of a patch. By default it takes in "
        "up to about 200 neighbours."
    ),
    "steps": "int | The number of evenly spaced distances.",
    "r": ("array | The distances outright, in place of `max_distance` and `steps`."),
    "bandwidth": "float | The kernel's standard deviation. By default Silverman's rule.",
    "kernel": ("{'epanechnikov', 'gaussian', 'box'} | How pairs are weighted by their distance."),
    "normalise": "bool | Divide by the function's mean over all pairs.",
    "times": (
        "(k,) array | The time of each column of a curve. By default they are evenly spaced."
    ),
    "permutations": (
        "int | The number of shuffles. The smallest p-value is 1 / (permutations + 1). For "
        "curves, 0 gives the observed ones alone."
    ),
    "scheme": (
        "{'conditional', 'total'} | Whether a point keeps its own mark while the others are "
        "shuffled."
    ),
    "alternative": "{'two-sided', 'greater', 'less'} | Which side counts as unusual.",
    "alpha": "float | The significance level.",
    "correction": (
        "{'none', 'fdr'} | Whether to control the false discovery rate over the points."
    ),
    "refine": (
        "int | Test the points with p <= alpha again with this many shuffles; 0 for never. By "
        "default only under the correction."
    ),
    "seed": "int | The same seed gives the same shuffles in every release.",
    "workers": ("int | The number of threads; all cores by default. It never changes a result."),
    "executor": ("concurrent.futures.Executor or Dask client | Where blocks of work are sent."),
    "progress": "callable | Called with the fraction done. Raise from it to cancel.",
    "gaps": "{'omit', 'interpolate', 'zero'} | What becomes of a curve with empty values.",
    "max_snap": "float | Leave out points further than this from the network.",
    "max_at_point": (
        "int | Leave out the events of any one coordinate that has more than this, such as a "
        "geocoder's default."
    ),
    "geographic": (
        "bool | Coordinates are longitude and latitude on WGS 84, and distances are metres."
    ),
    "transform": (
        "{'none', 'rank', 'log'} | Test the values themselves, their ranks or their logarithms."
    ),
    "same_place": (
        "{'keep', 'mean', 'sum', 'across_groups'} | Whether rows at one location are merged into "
        "one point, and how."
    ),
    "groups": ("(n,) array of labels | Points are compared only with those of their own group."),
    "covariates": (
        "array, data frame or dict of columns | Known causes, as numbers or categories. Points "
        "are compared with those that they lead one to expect alike."
    ),
    "trend": ("bool or float | Allow for a smooth trend across the map. A number is its scale."),
    "kind": ("{'numbers', 'category', 'shares', 'measures', 'cyclic'} | What the marks are."),
    "period": "float | The length of the cycle of cyclic marks.",
    "category": "label | Test this category against the rest.",
    "other_marks": (
        "array shaped like `marks` | A second variable, by which neighbours are judged."
    ),
    "population": (
        "(n,) array | What the marks are counts out of: people, length or expected counts."
    ),
    "strata": (
        "array, data frame or dict of columns | Categories, such as age and sex, that split a "
        "place's count and population among rows. Expected counts are standardised over them, and "
        "rows at one location are one place."
    ),
    "shapes": (
        "{'auto', 'round', 'any'} | Whether ovals are tried beside circles. By default they are "
        "for counts, unless `poisson` is set. Along a network they never are."
    ),
    "window": (
        "(k, 2) array, list of rings or Shapely polygon | The plot's outline, for Ripley's edge "
        "correction. Points outside it are not tested."
    ),
    "inhomogeneous": (
        "bool | Weight each pair by the inverse of the density of points at both its ends."
    ),
    "quick": (
        "bool | On a large layer of numbers, shuffle less: points borrow each other's shuffles, "
        "and the pattern and patch tests give no p below 0.01."
    ),
    "intensity": "(n,) array | That density at each point, in place of our estimate.",
    "other_category": (
        "label | With `category`: the neighbours' category, in `other_marks` if given."
    ),
    "poisson": (
        "bool | Test counts against chance alone, as SaTScan does. By default each place's risk "
        "may also vary on its own."
    ),
    "since": ("date, ISO text or number | Test only the window from this time to the last period."),
    "ongoing": ("bool | Look only for changes that reach the last period, as in a weekly check."),
}


def explained(**own: str) -> Callable[[Function], Function]:
    """Put every parameter in place of `{parameters}` in a docstring. `own` are the function's."""

    def explain(function: Function) -> Function:
        lines, known = ["Parameters", "----------"], {**PARAMETERS, **own}
        for name in inspect.signature(function).parameters:
            if name not in ("self", "cls"):
                form, meaning = known[name].split(" | ")
                lines += [
                    f"{name} : {form}",
                    *("    " + line for line in textwrap.wrap(meaning, 84)),
                ]
        text = inspect.cleandoc(function.__doc__ or "")  # python -OO drops docstrings
        function.__doc__ = text.replace("{parameters}", "\n".join(lines))
        return function

    return explain
