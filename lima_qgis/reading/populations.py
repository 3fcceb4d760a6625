"""Which of a layer's fields may be the population that another's counts come out of."""

from __future__ import annotations

import re

from qgis.core import QgsFields

_POPULATION = re.compile(
    r"(tot(al)?)?pop(n|ul|ula[tc]\w*|tot(al)?|est)?|poblaci[oó]n|bev(ölkerung|oelkerung|olking)?|einwohner"
    r"|inhabitants|habitant(s|es)|residents|persons|people|households|births|expected|exposure"
    r"|atrisk|aadt"
)
# With one of these, it is no head count.
_DERIVED = re.compile(r"dens\w*|rate|share|pct|perc\w*|per|ratio|change|growth|rank|log|id|code")


def looks_like_population(name: str) -> bool:
    words = words_in(name)
    is_named = any(map(_POPULATION.fullmatch, [*words, "".join(words)]))
    return is_named and not any(map(_DERIVED.fullmatch, words))


def population_beside(marks: list[str], fields: QgsFields) -> str:
    """The first numeric field that is named like a population, or "". A mark is not its own."""
    if any(map(looks_like_population, marks)):
        return ""
    names = (one.name() for one in fields if one.isNumeric())
    return next(filter(looks_like_population, names), "")


def words_in(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())
