"""Counts out of a population. Their `unit`, if any, is the word for what was counted."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...lima_algorithms import PatchResult
from ...lima_algorithms.analyses import Dissent, Study
from ...lima_algorithms.scores import FEWEST_IN_A_PATCH
from ...lima_algorithms.support import per_cent, probability, rounded, tr
from ..common.settings import Settings
from ..reading.fields import Fields
from ..reading.marks import ReadMarks, read_counts
from .kind import Aside, Kind, Namer, Remarks
from .names import Noun, count_text, field_names, is_plural


class Counts(Kind):
    has_level = True

    @staticmethod
    def read(fields: Fields, settings: Settings) -> ReadMarks:
        return replace(read_counts(fields, replace(settings, kind="counts")), unit="")

    @property
    def subject(self) -> str:
        if self.unit:
            return self.unit
        population = field_names(self.settings.population)
        return tr("{counts} out of {population}", counts=super().subject, population=population)

    @property
    def cases(self) -> str:
        """What follows a number."""
        if self.unit or is_plural(self.field):
            return self.unit or self.field
        return tr("cases (“{field}”)", field=self.field)

    @property
    def risk(self) -> str:
        """Events out of a length or an area tell of no risk."""
        settings = self.settings
        is_bare = settings.from_events and not (settings.population or settings.traffic)
        return tr("density") if is_bare else tr("risk")

    @property
    def names_patches(self) -> bool:
        return False

    def round_neighbours(self) -> tuple[str, str]:
        return tr("have "), tr(" times the expected {cases}", cases=self.cases)

    def round_chance(self) -> tuple[str, str]:
        return tr(", where chance gives "), tr(" for places of their size")

    def levels(self) -> tuple[str, str]:
        return (
            tr("Neighbours {span} away have more, for their population, than {chance}."),
            tr("Neighbours {span} away have fewer, for their population, than {chance}."),
        )

    def levels_nearby(self) -> tuple[str, str]:
        return (
            tr("More {cases} than expected nearby", cases=self.cases),
            tr("Fewer {cases} than expected nearby", cases=self.cases),
        )

    def patch_phrase(self, patches: PatchResult, row: int) -> str:
        return tr("with {excess}", excess=self.excess(patches.observed[row], patches.expected[row]))

    def patch_headings(self) -> list[str]:
        other = tr("p (with variation)") if self.settings.poisson else tr("p (chance alone)")
        return [tr("Observed"), tr("Expected"), tr("Ratio"), "p", other]

    def patch_cells(self, patches: PatchResult, row: int) -> list[str]:
        other = patches.p_extra if self.settings.poisson else patches.p_poisson
        counts = map(count_text, (patches.observed[row], patches.expected[row]))
        return [
            *counts,
            _ratio(patches.ratio[row]),
            *map(probability, (patches.p[row], other[row])),
        ]

    def patch_figures(self, patches: PatchResult, row: int) -> str:
        text = tr("{excess}, p = {0} ({1} against chance alone)")
        if self.settings.poisson:
            text = tr("{excess}, p = {0} ({1} allowing for variation)")
        excess = self.excess(patches.observed[row], patches.expected[row])
        return text.format(*self.patch_cells(patches, row)[-2:], excess=excess)

    def patch_fields(self) -> dict[str, str]:
        return {
            "mean": tr("Rate"),
            "expected": tr("Expected count"),
            "observed": tr("Observed count"),
            "ratio": tr("Observed over expected"),
            "statistic": tr("Log-likelihood ratio"),
            "p_poisson": tr("p-value against chance alone"),
            "p_extra": tr("p-value allowing for variation"),
        }

    def remarks(
        self, study: Study, patches: PatchResult | None, noun: Noun, names: Namer
    ) -> Remarks:
        if (counts := study.sites.marks.counts) is None:
            return Remarks()
        lines, advice, aside = [], [], None
        if patches is not None and patches.dissent is not None:
            lines.append(self._dissent(patches.dissent, noun, names))
            aside = self._aside(patches.dissent, noun)
            advice.append(
                tr(
                    "More stands out against chance alone, which is SaTScan's test. To draw it, "
                    "set `poisson=on`."
                )
            )
        if patches is not None and self.settings.poisson and len(patches.p):
            text = tr(
                "Patches are tested against chance alone, as SaTScan does. Allowing for variation "
                "in {risk}, {held:,} of {count:,} would still have p ≤ {alpha:g}."
            )
            held = int((patches.p_extra <= self.settings.alpha).sum())
            lines.append(
                text.format(
                    risk=self.risk, held=held, count=len(patches.p), alpha=self.settings.alpha
                )
            )
        lines += [self._variation(counts.dispersion, noun), *self._total(counts.observed, noun)]
        return Remarks(lines, advice, aside)

    def about_the_map(self, study: Study) -> list[str]:
        if study.sites.marks.counts is not None and study.sites.marks.counts.dispersion:
            return [
                tr("The colours are ratios, not tests, drawn towards 1 where few were expected.")
            ]
        return [tr("With no variation beyond chance, every smoothed ratio on the map is 1.")]

    def left_out(self, marks: np.ndarray, noun: Noun) -> list[str]:
        counts = marks[marks[:, 0] > 0, 0]
        if not len(counts):
            return []
        text = tr("{count} {cases}, in {features} that took no part, are left out of every figure.")
        size = noun.counted(len(counts))
        return [text.format(count=count_text(counts.sum()), cases=self.cases, features=size)]

    def merging(self) -> str:
        return tr("the sums of their counts and of their populations")

    def methods(self) -> list[str]:
        population = "" if self.unit else f" ({field_names(self.settings.population)})"
        return [
            tr(
                "The marks were counts. Expected counts E were in proportion to the population"
                "{population} and summed to the counts; the variance was taken as E + φE², with φ "
                "set so that Pearson's χ² equalled its degrees of freedom. Residuals were permuted "
                "within bands of E. The mapped ratio is (1 + φ count) / (1 + φE).",
                population=population,
            )
        ]

    def causes_methods(self, study: Study, causes: str) -> list[str]:
        text = tr(
            "E was then adjusted for {causes} by a Poisson regression with the population as its "
            "offset (on a number, by a broken line in its ranks), so the level is approximate."
        )
        return [text.format(causes=causes)]

    def scan_method(self) -> str:
        extra = tr(
            "permutations of the residuals, with counts and E weighted by 1 / (1 + φE) to allow "
            "for variation in {risk}",
            risk=self.risk,
        )
        alone = tr("multinomial draws with φ = 0, as in SaTScan")
        first, second = (alone, extra) if self.settings.poisson else (extra, alone)
        text = tr(
            "Patches were found by a scan of Kulldorff's (1997) Poisson log-likelihood ratio over "
            "balls of nearest places that held at most half of E. Their p-values came from the "
            "largest statistic in {count:,} {first}; a second p-value came from as many {second}."
        )
        edges = tr(" Their edges were then fitted to the data.") * (not self.settings.poisson)
        return text.format(count=self.settings.permutations, first=first, second=second) + edges

    def excess(self, observed: float, expected: float) -> str:
        text = tr("{observed} {cases} where {expected} were expected, {ratio} times as many")
        if not observed:
            text = tr("no {cases} where {expected} were expected")
        return text.format(
            observed=count_text(observed),
            cases=self.cases,
            expected=count_text(expected),
            ratio=_ratio(observed / expected),
        )

    def _dissent(self, best: Dissent, noun: Noun, names: Namer) -> str:
        said = tr(
            "The two tests disagree on {size}{names} with {excess}: p = {alone} against chance "
            "alone, but p = {extra} there allowing for variation in {risk}, so it is no patch.",
            size=noun.counted(best.points),
            names=names(best.rows),
            excess=self.excess(best.observed, best.expected),
            risk=self.risk,
            alone=probability(best.p_poisson),
            extra=probability(best.p_extra),
        )
        fewest = tr(" That test takes at least {0} together.").format(
            noun.counted(FEWEST_IN_A_PATCH)
        )
        return said + fewest * (best.points < FEWEST_IN_A_PATCH)

    def _aside(self, best: Dissent, noun: Noun) -> Aside:
        figures = (count_text(best.observed), count_text(best.expected), _ratio(best.ratio))
        cells = [f"{best.points:,}", *figures, *map(probability, (best.p_extra, best.p_poisson))]
        headings = [noun.many.capitalize(), *self.patch_headings()]
        return Aside(tr("Where the two tests disagree"), headings, cells, best.rows)

    def _variation(self, dispersion: float, noun: Noun) -> str:
        text = tr(
            "Beyond chance, the {risk} is estimated to vary by {share} from {feature} to {feature}."
        )
        if not dispersion:
            text = tr("Taken one by one, the {features} differ no more than chance would give.")
        share = per_cent(math.sqrt(dispersion))
        return text.format(risk=self.risk, share=share, feature=noun.one, features=noun.many)

    def _total(self, observed: np.ndarray, noun: Noun) -> list[str]:
        if self.unit:  # whoever counted them says out of what
            return []
        text = tr(
            "The expected counts share all {total} {cases} among the {features} by {population}"
        )
        said = text.format(
            total=count_text(observed.sum()),
            cases=self.cases,
            features=noun.many,
            population=field_names(self.settings.population),
        )
        return [said + tr(" and what was allowed for") * self.settings.is_fair + "."]


def _ratio(ratio: float) -> str:
    """With enough digits that it does not read as 1."""
    if abs(ratio - 1) < 0.15:
        return f"{ratio:.{2 if abs(ratio - 1) >= 0.005 else 3}f}"
    return rounded(float(f"{ratio:.2g}"))


KIND = Counts
