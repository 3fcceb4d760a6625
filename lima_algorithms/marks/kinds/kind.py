"""What every kind of mark can be asked. The answers here suit a row of several numbers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

import numpy as np

from ...grouping import Strata, merged
from ...scores import Counts, Model, normal_model
from ...support import Message, tr, translatable
from ..functions import MarkFunction
from ..other_forms import ENCODED_FORMS, for_encoded
from ..table import Marks, mark_table

EMPTY_MARK = translatable("Empty mark")
EMPTY_PART = translatable("Some of its values are empty")


class Given(NamedTuple):
    table: np.ndarray  # (rows × columns), with NaN where empty
    names: tuple[str, ...]  # of the categories, or of the columns
    messages: list[Message]


class Shown(NamedTuple):
    """(points × columns), in the terms that people use."""

    seen: np.ndarray
    expected: np.ndarray
    labels: tuple[str, ...]

    @classmethod
    def within(cls, strata: Strata, seen: np.ndarray, labels: tuple[str, ...]) -> Shown:
        return cls(seen, strata.means(seen)[strata.of], labels)


class Causes(Protocol):
    """A study's groups, covariates and trend."""

    def strata(self, marks: Marks) -> Strata:
        """Sets of points that they lead one to expect alike."""

    def expected_counts(self, plain: Counts) -> tuple[Counts, Strata]:
        """What they lead one to expect, and the bands of that."""


class Pairs(NamedTuple):
    """(points × neighbours): what each neighbour is like, seen from its point."""

    seen: np.ndarray
    chance: np.ndarray  # the mean of that over the neighbour's stratum
    itself: np.ndarray  # the point's own, which conditional shuffles give to no neighbour
    fixed: tuple[np.ndarray, ...] = ()  # what no shuffle moves, to be averaged too


@dataclass(frozen=True)
class PatchFacts:
    name: str
    mean: float
    expected: float
    side: str = ""  # if not that of its best candidate
    observed: float = np.nan  # for counts, of which `expected` is one too


@dataclass(frozen=True)
class Kind:
    name: ClassVar[str]
    number: ClassVar[int]  # Processing's number for it; only ever add higher ones
    is_a_choice: ClassVar[bool] = True  # of the option `kind`, in a dialog
    is_plain: ClassVar[bool] = False  # its columns are times, and any test function takes it
    has_level: ClassVar[bool] = False  # a mark is high or low, and not just like or unlike
    has_low_patches: ClassVar[bool] = False  # otherwise a patch is known by its name
    can_transform: ClassVar[bool] = False
    can_sum: ClassVar[bool] = True
    pairs_in_32_bits: ClassVar[bool] = False  # comparing two marks loses no digits
    picture: ClassVar[str] = "columns"  # how a point is drawn beside its neighbours

    def with_period(self, period: float) -> Kind:
        return self

    # Checked

    def read(self, marks: Any, count: int) -> Given:
        named = list(marks) if isinstance(marks, Mapping) else getattr(marks, "columns", None)
        table = mark_table(marks, count)
        unnamed = [f"column {number}" for number in range(1, table.shape[1] + 1)]
        return Given(table, tuple(map(str, unnamed if named is None else named)), [])

    def with_population(self, table: np.ndarray, populations: list[np.ndarray]) -> np.ndarray:
        """The table that `encode` takes. Counts have a population, as given and standardised."""
        return table

    def reasons(self, table: np.ndarray, gaps: str) -> np.ndarray:
        """Why each row's mark cannot take part, or ""."""
        empty = np.isnan(table)
        return np.select([empty.all(axis=1), empty.any(axis=1)], [EMPTY_MARK, EMPTY_PART], "")

    def outlier_columns(self, marks: Marks) -> np.ndarray:
        """(columns × points) in which one far value would hide patches."""
        return np.empty((0, marks.count))

    # Merged

    def merge(self, table: np.ndarray, place: np.ndarray, how: str) -> np.ndarray:
        """(places × columns), by "mean" or "sum"."""
        return merged(table, place, how)

    # Encoded

    def encode(
        self, table: np.ndarray, names: tuple[str, ...], time_weights: np.ndarray
    ) -> tuple[Marks, list[Message]]:
        """Complete rows as the engine takes them, and warnings."""
        raise NotImplementedError

    def _encoded(self, values: np.ndarray, plain: np.ndarray, names: tuple[str, ...]) -> Marks:
        return Marks(values, np.full(values.shape[1], 1 / values.shape[1]), self, plain, names)

    def test_function(self, function: MarkFunction) -> MarkFunction:
        return for_encoded(function, ENCODED_FORMS)

    def function_title(self, function: MarkFunction) -> str:
        return tr(function.title)

    # Fitted

    def allow_for(self, marks: Marks, causes: Causes) -> tuple[Marks, Strata]:
        return marks, causes.strata(marks)

    def fitted_columns(self, marks: Marks) -> np.ndarray:
        """(points × columns) to which known causes are fitted."""
        return marks.values

    def seen_and_expected(self, marks: Marks, strata: Strata) -> Shown:
        """What to draw against a covariate."""
        return Shown.within(strata, self.scanned_columns(marks), self.column_names(marks))

    def total_variance(self, marks: Marks) -> float:
        return float(marks.variance.sum())

    def squares_within(self, marks: Marks, strata: Strata) -> float:
        return ((marks.deviations - strata.means(marks.deviations)[strata.of]) ** 2).sum()

    # Scanned

    def scanned_columns(self, marks: Marks) -> np.ndarray:
        """(points × columns)."""
        return marks.plain

    def scanned_signs(self, alternative: str) -> tuple[int, ...]:
        """Where marks have no level, the alternative is about likeness, and not about patches."""
        return (1, -1)

    def model(self, marks: Marks, strata: Strata, alternative: str) -> Model:
        signs = self.scanned_signs(alternative)
        return normal_model(self.scanned_columns(marks), strata, signs)

    # Described

    def describe(
        self, marks: Marks, strata: Strata, patches: list[tuple[np.ndarray, int]]
    ) -> list[PatchFacts]:
        """For each patch's members and column."""
        table, names = self.scanned_columns(marks), self.column_names(marks)
        expected = strata.means(table)
        return [
            PatchFacts(
                names[column],
                table[inside, column].mean(),
                expected[strata.of[inside]].mean(axis=0)[column],
            )
            for inside, column in patches
        ]

    def column_names(self, marks: Marks) -> tuple[str, ...]:
        return marks.names

    def gauged(self, marks: Marks) -> np.ndarray:
        """(points × columns) by which neighbours are described."""
        return marks.values

    def gauged_means(self, marks: Marks, strata: Strata) -> np.ndarray:
        return strata.means(self.gauged(marks))

    def class_line(self, marks: Marks, strata: Strata) -> float | None:
        """What parts high from low; None for what is expected at each point."""
        return float(marks.mean @ marks.time_weights) if strata.is_plain else None

    def compare(
        self,
        own: np.ndarray,
        others: np.ndarray,
        stratum: np.ndarray,
        means: np.ndarray,
        spreads: np.ndarray,
    ) -> Pairs:
        """Squared distances, for `gauged` rows and the neighbours' strata."""
        chance = ((means[stratum] - own) ** 2).sum(axis=2) + spreads[stratum]
        return Pairs(((others - own) ** 2).sum(axis=2), chance, np.zeros(1))

    def in_own_terms(self, means: np.ndarray) -> np.ndarray:
        """From (… × `Pairs`' seen, chance and fixed) averaged over the neighbours."""
        return np.sqrt(np.maximum(means, 0))

    def standing(self, marks: Marks, point: int) -> np.ndarray:
        """Each point's level, or else how unlike this one it is, in standard deviations."""
        distance = np.linalg.norm(marks.values - marks.values[point], axis=1)
        return (distance - distance.mean()) / distance.std()

    def standing_key(self) -> str:
        return tr(
            "On the map, those neighbours are squares from purple (like it) to orange (unlike)."
        )
