"""Counts out of a population. Their `unit`, if any, is the word for what was counted."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...lima_algorithms import PatchResult
from ...lima_algorithms.analyses import Dissent, Study
from ...lima_algorithms.diagnostics import suits_chance_alone
from ...lima_algorithms.support import (
    Message,
    Remedy,
    caution,
    hint,
    per_cent,
    probability,
    tr,
)
from ..common.settings import Settings
from ..reading.fields import Fields
from ..reading.marks import ReadMarks, read_counts
from .kind import Aside, Kind, Namer, Remarks
from .names import Noun, count_text, excess_text, field_names, is_plural, ratio_text


class Counts(Kind):
    has_level = True

    @staticmethod
    def read(fields: Fields, settings: Settings) -> ReadMarks:
        return replace(read_counts(fields, replace(settings, kind="counts")), unit="")

    @property
    def subject(self) -> str:
        if self.settings.weight:
            return tr("harm ({field})", field=field_names(self.settings.weight))
        if self.unit:
            return self.unit
        population = field_names(self.settings.population)
        return tr("{counts} out of {population}", counts=super().subject, population=population)

    @property
    def cases(self) -> str:
        """What was counted, as a plural noun."""
        if self.settings.weight:
            return tr("units of harm")
        if self.unit or is_plural(self.field):
            return self.unit or self.field
        return tr("cases (“{field}”)", field=self.field)

    @property
    def risk(self) -> str:
        """The noun for the rate: events out of a length or an area are only a density."""
        settings = self.settings
        is_bare = settings.from_events and not (settings.population or settings.traffic)
        return tr("density") if is_bare else tr("risk")

    @property
    def names_patches(self) -> bool:
        return False

    def neighbours(self, distance: str, value: str) -> str:
        return tr(
            "Neighbours about {distance} away have {value} times the expected {cases}.",
            distance=distance,
            value=value,
            cases=self.cases,
        )

    def expectation(self, value: str) -> str:
        return tr("Chance gives {value} for places of their size.", value=value)

    def levels(self, span: str) -> tuple[str, str]:
        return (
            tr(
                "Neighbours {span} away have more, for their population, than chance would give.",
                span=span,
            ),
            tr(
                "Neighbours {span} away have fewer, for their population, than chance would give.",
                span=span,
            ),
        )

    def levels_nearby(self) -> tuple[str, str]:
        return (
            tr("More {cases} than expected nearby", cases=self.cases),
            tr("Fewer {cases} than expected nearby", cases=self.cases),
        )

    def patch_headings(self) -> list[str]:
        other = tr("p (with variation)") if self.settings.poisson else tr("p (chance alone)")
        observed = tr("Harm") if self.settings.weight else tr("Observed")
        return [observed, tr("Expected"), tr("Ratio"), "p", other]

    def patch_cells(self, patches: PatchResult, row: int) -> list[str]:
        other = patches.p_extra if self.settings.poisson else patches.p_poisson
        counts = map(count_text, (patches.observed[row], patches.expected[row]))
        return [
            *counts,
            ratio_text(patches.ratio[row]),
            *map(probability, (patches.p[row], other[row])),
        ]

    def patch_figures(self, patches: PatchResult, row: int) -> str:
        excess = self.excess(patches.observed[row], patches.expected[row])
        return tr("{excess}, p = {p}", excess=excess, p=probability(patches.p[row]))

    def patch_fields(self) -> dict[str, str]:
        is_harm = bool(self.settings.weight)
        return {
            "mean": tr("Rate"),
            "expected": tr("Expected harm") if is_harm else tr("Expected count"),
            "observed": tr("Harm") if is_harm else tr("Observed count"),
            "ratio": tr("Observed over expected"),
            "statistic": tr("Test statistic"),
            "p_poisson": tr("p-value against chance alone"),
            "p_extra": tr("p-value allowing for variation"),
        }

    def remarks(
        self, study: Study, patches: PatchResult | None, noun: Noun, names: Namer
    ) -> Remarks:
        if (counts := study.sites.marks.counts) is None:
            return Remarks()
        lines, messages, aside = [], [], None
        if patches is not None and patches.dissent is not None:
            lines.append(self._dissent(patches.dissent, noun, names))
            aside = self._aside(patches.dissent, noun)
            advice = tr(
                "More stands out against chance alone, which is SaTScan's test. To draw it, set "
                "`poisson=on`."
            )
            if suits_chance_alone(study.sites):
                messages.append(hint(advice, Remedy({"poisson": True})))
        if patches is not None and self.settings.poisson and len(patches.p):
            lines.append(
                tr(
                    "Patches are tested against chance alone, as SaTScan does. Allowing for "
                    "variation "
                    "in {risk}, {held:,} of {count:,} would still have p ≤ {alpha:g}.",
                    risk=self.risk,
                    held=int((patches.p_extra <= self.settings.alpha).sum()),
                    count=len(patches.p),
                    alpha=self.settings.alpha,
                )
            )
        lines += [self._variation(counts.dispersion, noun), *self._total(counts.observed, noun)]
        return Remarks(lines, messages, aside)

    def about_the_map(self, study: Study) -> list[str]:
        if self.settings.from_events:  # their ranking has its own sentence
            return []
        if study.sites.marks.counts is not None and study.sites.marks.counts.dispersion:
            return [
                tr("The colours are ratios, not tests, drawn towards 1 where few were expected.")
            ]
        return [tr("With no variation beyond chance, every smoothed ratio on the map is 1.")]

    def left_out(self, marks: np.ndarray, noun: Noun) -> list[Message]:
        counts = marks[marks[:, 0] > 0, 0]
        if not len(counts):
            return []
        fact = tr(
            "{count} {cases}, in {features} that took no part, are left out of every figure.",
            count=count_text(counts.sum()),
            cases=self.cases,
            features=noun.counted(len(counts)),
        )
        return [caution(fact)]

    def merging(self) -> str:
        return tr("Their counts were summed, and so were their populations.")

    def methods(self) -> list[str]:
        population = tr("the population")
        if not self.unit:
            population = tr("the population ({field})", field=field_names(self.settings.population))
        return [
            tr(
                "The marks were counts. Expected counts E were in proportion to {population} and "
                "summed to the counts; the variance was taken as E + φE², with φ set so that "
                "Pearson's χ² equalled its degrees of freedom. Residuals were permuted within "
                "bands of E.",
                population=population,
            ),
            *[tr("The mapped ratio is (1 + φ count) / (1 + φE).")]
            * (not self.settings.from_events),
        ]

    def causes_methods(self, study: Study, causes: str) -> list[str]:
        names = [name or self.settings.group[0] for name in study.sites.standardised_by]
        on_rows = tr(
            "E was standardised indirectly for {causes}: each row's population was multiplied by "
            "the whole map's rate for rows like it, and the products were summed by place.",
            causes=", ".join(names),
        )
        on_places = tr(
            "E was adjusted for {causes} by a Poisson regression with the population as its "
            "offset (on a number, by a broken line in its ranks), so the level is approximate.",
            causes=causes,
        )
        sites = study.sites
        is_fitted = sites.groups is not None or bool(sites.covariates) or self.settings.has_trend
        return [on_rows] * bool(names) + [on_places] * is_fitted

    def scan_methods(self) -> list[str]:
        figures = {"count": self.settings.permutations, "risk": self.risk}
        scan = tr(
            "Patches were found by a scan of Kulldorff's (1997) Poisson log-likelihood ratio over "
            "sets of nearest places that held at most half of E."
        )
        variation = tr(
            "To allow for variation in {risk}, φ was estimated with the best candidate set aside. "
            "Where √φ was at most 0.35, counts and E were weighted by 1 / (1 + φE) and compared "
            "with {count:,} draws with lognormal risks; otherwise clipped log ratios were "
            "compared with as many permutations.",
            **figures,
        )
        if self.settings.poisson:
            alone = tr(
                "Their p-values came from the largest statistic in {count:,} multinomial draws "
                "with φ = 0, as in SaTScan. A second p-value allowed for variation.",
                count=self.settings.permutations,
            )
            return [scan, alone, variation]
        rounds = tr(
            "The patches' edges were fitted to the data. They were then taken off the map and the "
            "rest was searched again, up to three times in all. A second p-value came from "
            "multinomial draws with φ = 0, as in SaTScan."
        )
        return [scan, variation, rounds]

    def excess(self, observed: float, expected: float) -> str:
        return excess_text(observed, expected, self.cases)

    def _dissent(self, best: Dissent, noun: Noun, names: Namer) -> str:
        return tr(
            "The two tests disagree on {size} with {excess}: p = {alone} against chance alone, but "
            "p = {extra} there allowing for variation in {risk}, so it is no patch.",
            size=noun.counted(best.points) + names(best.rows),
            excess=self.excess(best.observed, best.expected),
            risk=self.risk,
            alone=probability(best.p_poisson),
            extra=probability(best.p_extra),
        )

    def _aside(self, best: Dissent, noun: Noun) -> Aside:
        figures = (count_text(best.observed), count_text(best.expected), ratio_text(best.ratio))
        cells = [f"{best.points:,}", *figures, *map(probability, (best.p_extra, best.p_poisson))]
        headings = [noun.many.capitalize(), *self.patch_headings()]
        return Aside(tr("Where the two tests disagree"), headings, cells, best.rows)

    def _variation(self, dispersion: float, noun: Noun) -> str:
        if not dispersion:
            return tr(
                "Taken one by one, the {features} differ no more than chance would give.",
                features=noun.many,
            )
        return tr(
            "Beyond chance, the {risk} is estimated to vary by {share} from {feature} to "
            "{feature}.",
            risk=self.risk,
            share=per_cent(math.sqrt(dispersion)),
            feature=noun.one,
        )

    def _total(self, observed: np.ndarray, noun: Noun) -> list[str]:
        if self.unit:  # the finding for events has its own sentence
            return []
        figures = {
            "total": count_text(observed.sum()),
            "cases": self.cases,
            "features": noun.many,
            "population": field_names(self.settings.population),
        }
        if self.settings.is_fair:
            return [
                tr(
                    "The expected counts share all {total} {cases} among the {features} by "
                    "{population} and what was allowed for.",
                    **figures,
                )
            ]
        return [
            tr(
                "The expected counts share all {total} {cases} among the {features} by "
                "{population}.",
                **figures,
            )
        ]


KIND = Counts
