"""What a run on bare events adds to the finding for counts."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...lima_algorithms import Cells
from ...lima_algorithms.analyses import PatchTable
from ...lima_algorithms.cells import (
    TOO_FAR,
    deserted_share,
    share_holding_half,
    share_holding_half_by_chance,
)
from ...lima_algorithms.scores import Counts
from ...lima_algorithms.support import (
    Message,
    Remedy,
    caution,
    hint,
    per_cent,
    rounded,
    sentences,
    tr,
    trn,
)
from ..common.log import Log
from ..kinds import count_text, excess_text, field_names
from ..kinds.wording import allowed_for
from ..reading.regions import corners
from ..sites.analysis import Analysis
from .finding import Finding, Lead, Listing
from .places import lead_at, place_for_list
from .ranking import RankedCells

MOST_RANKED = 10
MANY_SHARED = 0.1
MOST_OWED = 0.5  # of the events of a patch or a cell, to far moves
MOST_DESERTED = 0.05
HIDING_DISPERSION = 1.0  # cells then differ by more than their mean
OVERSHADOWING = 0.25  # of the events, in patches


def event_finding(
    finding: Finding,
    analysis: Analysis,
    patches: PatchTable,
    counted: Cells,
    ranked: RankedCells,
    log: Log,
) -> Finding:
    if analysis.counts is None:
        return finding
    account = _Account(analysis, counted, analysis.counts, ranked, patches)
    log.say(*account.cautions(), *account.owed_to_moves(), *account.hints())
    lines = [
        account.concentration(),
        account.meaning(),
        account.half(),
        ranked.foretold,
        account.single_cells(),
        account.cells(),
        account.junctions(),
        *finding.lines,
        ranked.colours,
    ]
    if not finding.leads and (leads := account.leads()):
        title = tr("Top {cells} (not tested one by one)", cells=analysis.words.features)
        finding = replace(finding, leads=leads, leads_title=title)
        lines.append(analysis.gazetteer.origin)
    return replace(
        finding,
        caveats=[*account.caveats(), *finding.caveats],
        lines=[line for line in lines if line],
        title=account.title(),
        ranking=account.ranking(),
    )


@dataclass(frozen=True)
class _Account:
    analysis: Analysis
    counted: Cells
    counts: Counts
    ranked: RankedCells
    patches: PatchTable

    @property
    def events(self) -> str:
        return self.analysis.words.value_unit

    @property
    def tested(self) -> str:
        """What the patches and the ranks are of."""
        return tr("harm") if self.analysis.settings.weight else self.events

    @property
    def field(self) -> str:
        """The field of the population or the traffic, in quotes, if there is one."""
        names = self.analysis.settings.traffic or self.analysis.settings.population
        return field_names(names) if names else ""

    @property
    def whole(self) -> str:
        """The name of the exposure: the area, the road length or the population."""
        settings = self.analysis.settings
        if self.field:
            if settings.network:
                return tr("the exposure (length × {field})", field=self.field)
            return tr("the population ({field})", field=self.field)
        return tr("the road length") if settings.network else tr("the area")

    def title(self) -> str:
        settings = self.analysis.settings
        names = {"events": self.tested, "field": self.field, "cells": self.analysis.words.features}
        if settings.network and self.field:
            title = tr("{events}: for {field} along streets", **names)
        elif settings.network:
            title = tr("{events}: density along streets", **names)
        elif self.field:
            title = tr("{events}: for {field} in {cells}", **names)
        else:
            title = tr("{events}: density in {cells}", **names)
        if settings.is_fair:
            title = tr("{title}, given {causes}", title=title, causes=allowed_for(settings))
        return title.replace("“", "").replace("”", "")

    def concentration(self) -> str:
        high = np.flatnonzero(self.patches.side == "upper") + 1
        if not len(high):
            return ""
        inside, low = np.isin(self.patches.patch, high), len(self.patches.side) - len(high)
        dense = trn(
            "{share} of {whole} holds {events} of the {what}, in one patch.",
            "{share} of {whole} holds {events} of the {what}, in {n:,} patches.",
            len(high),
            share=_share(self.counts.population, inside),
            whole=self.whole,
            events=_share(self.counts.observed, inside),
            what=self.tested,
        )
        sparse = trn("Fewer than expected: one patch.", "Fewer than expected: {n:,} patches.", low)
        return sentences(dense, sparse if low else "")

    def caveats(self) -> list[str]:
        if self.field:
            return []
        text = tr(
            "This counts {what}, not the risk: busier places will have more.", what=self.events
        )
        return [text]

    def leads(self) -> list[Lead]:
        what = tr("units of harm") if self.analysis.settings.weight else self.events
        expected = self.counts.expected * self.counted.harm_unit
        return [
            lead_at(
                self.analysis,
                np.array([row]),
                int(self.ranked.rank[row]),
                excess_text(self.counted.harm[row], expected[row], what),
                "upper",
            )
            for row in self._top()
        ]

    def meaning(self) -> str:
        settings, names = self.analysis.settings, {"what": self.events, "whole": self.whole}
        if settings.weight:
            return tr(
                "The {what} are weighted by their harm ({field}), which is {total} in all. It is "
                "expected to follow {whole}.",
                field=field_names(settings.weight),
                total=count_text(self.counted.harm.sum()),
                **names,
            )
        if self.field and settings.is_fair:
            return tr("The expected {what} follow {whole} and what was allowed for.", **names)
        if self.field:
            return tr("The expected {what} are in proportion to {whole}.", **names)
        if settings.network:
            return tr(
                "This shows where {what} are dense for the length of road, not where the risk is "
                "high: busier streets will have more.",
                **names,
            )
        return tr(
            "This shows where {what} are dense for the area, not where the risk is high: "
            "busier places will have more.",
            **names,
        )

    def half(self) -> str:
        used, shares = np.isfinite(self.counts.ratio), self.counted.shares
        events = self.counted._events[shares.event] * used[shares.cell]
        observed, population = self.counted.counts[used], self.counts.population[used]
        return tr(
            "Taking the densest {cells} one by one, {share} of {whole} holds half of the {what}. "
            "Scattered by chance, half would take about {chance}.",
            cells=self.analysis.words.features,
            share=per_cent(share_holding_half(observed, population)),
            whole=self.whole,
            what=self.events,
            chance=per_cent(
                share_holding_half_by_chance(np.repeat(shares.share, events), population)
            ),
        )

    def cells(self) -> str:
        cells, settings, words = self.counted, self.analysis.settings, self.analysis.words
        figures = {
            "count": cells.counted,
            "what": self.events,
            "cells": words.noun.counted(int((cells.measure > 0).sum())),
        }
        if settings.network:
            length = words.distance(float(f"{np.median(cells.measure):.2g}"))
            return tr(
                "{count:,} {what} were counted on {cells}, typically {length} long.",
                length=length,
                **figures,
            )
        if settings.areas:
            return tr("{count:,} {what} were counted in {cells}.", **figures)
        size = words.distance(cells.size or 0)
        counted = tr("{count:,} {what} were counted in {cells}, {size} wide.", size=size, **figures)
        extent = tr(
            "With no boundary, hexagons were kept only near {what}, so wide empty ground such as "
            "water is no part of the area.",
            what=self.events,
        )
        return counted if settings.boundary else sentences(counted, extent)

    def single_cells(self) -> str:
        top, words, parts = self._top(), self.analysis.words, []
        if self.analysis.settings.poisson or not self.counts.dispersion:
            return ""
        if alone := int((self.patches.patch[top] == 0).sum()):
            parts.append(
                tr(
                    "In no patch: {alone} of the top {cells}.",
                    alone=alone,
                    cells=words.noun.counted(len(top)),
                )
            )
        if min(self.counts.dispersion, self._dispersion_outside_patches()) > HIDING_DISPERSION:
            parts.append(
                tr(
                    "Single {cells} differ so much that only a strong patch can stand out.",
                    cells=words.features,
                )
            )
        return sentences(*parts)

    def _dispersion_outside_patches(self) -> float:
        """The test sets a patch aside, so its own excess hides nothing."""
        ignored = np.isnan(self.counts.expected) | (self.patches.patch > 0)
        return 0.0 if ignored.all() else self.counts.without(np.flatnonzero(ignored)).dispersion

    def junctions(self) -> str:
        cells = self.counted
        rows = np.unique(cells.shares.event[cells.shares.share < 1])
        if not (shared := int(cells._events[rows].sum())):
            return ""
        fact = tr(
            "On a junction, and so shared among the pieces that meet there: {shared:,}.",
            shared=shared,
        )
        if (
            self.analysis.settings.poisson
            and shared > MANY_SHARED * cells.counted
            and len(self.patches.p)
        ):
            return sentences(
                fact, tr("A patch may thus be no more than one busy junction and its streets.")
            )
        return fact

    def cautions(self) -> list[Message]:
        share = deserted_share(self.counted)
        if share < MOST_DESERTED:
            return []
        fact = tr(
            "About {share} of {whole} lies in wide stretches with no {what} at all. If none were "
            "recorded there, the rest looks denser than it is.",
            share=per_cent(share),
            whole=self.whole,
            what=self.events,
        )
        advice = tr("To keep to where they were, set `boundary`.")
        brief = tr(
            "Wide stretches have no {what} at all. If none were recorded there, the rest looks "
            "worse than it is.",
            what=self.events,
        )
        return [caution(fact, advice, Remedy(choose="boundary"), brief=brief)]

    def owed_to_moves(self) -> list[Message]:
        """Of the best patch, and the top piece, whose events mostly happened somewhere else."""
        cells, patch, facts = self.counted, self.patches.patch, []
        if cells.moved_far is None:
            return []
        far = cells._counts_of(cells._events * cells.moved_far)

        def owed(among: np.ndarray) -> dict[str, str]:
            moved, total = far[among].sum(), cells.counts[among].sum()
            figures = {"moved": count_text(moved), "total": count_text(total), "what": self.events}
            return figures if moved > max(MOST_OWED * total, 1) else {}

        for number in (np.flatnonzero(self.patches.side == "upper") + 1).tolist():
            if figures := owed(patch == number):
                text = tr(
                    "Patch {number} owes {moved} of its {total} {what} to far moves onto the "
                    "streets.",
                    number=number,
                    **figures,
                )
                facts.append(text)
                break
        if figures := owed(self._top()[:1]):
            facts.append(
                tr(
                    "The top street piece owes {moved} of its {total} {what} to far moves.",
                    **figures,
                )
            )
        if not facts:
            return []
        advice = tr("To leave those out, set `max_snap`.")
        return [caution(sentences(*facts), advice, Remedy(choose="max_snap"))]

    def ranking(self) -> Listing | None:
        top, counts = self._top(), self.counts
        if not len(top):
            return None
        ranks, features = self.ranked.rank, self.analysis.layer.points.features
        columns = {
            tr("Rank"): [f"{ranks[row]:.0f}" for row in top],
            tr("Where"): [place_for_list(self.analysis, np.array([row])) for row in top],
            self.events.capitalize(): [count_text(self.counted.counts[row]) for row in top],
            self.tested.capitalize(): [count_text(self.counted.harm[row]) for row in top],
            tr("Expected harm") if self.analysis.settings.weight else tr("Expected"): [
                count_text(counts.expected[row] * self.counted.harm_unit) for row in top
            ],
            tr("Smoothed ratio"): [rounded(float(f"{self.ranked.ratio[row]:.2g}")) for row in top],
            tr("Patch"): [str(self.patches.patch[row] or "") for row in top],
        }
        return Listing(
            tr("Top {cells}", cells=self.analysis.words.features),
            list(columns),
            [list(row) for row in zip(*columns.values())],
            [corners(features[row].geometry()).ravel().tolist() for row in top],
        )

    def hints(self) -> list[Message]:
        settings, hints = self.analysis.settings, []

        def suggest(advice: str, *choices: str) -> None:
            hints.append(hint(advice, *(Remedy(choose=name) for name in choices)))

        if settings.network and not self.field:
            suggest(tr("To map risk, choose a field under `traffic`."), "traffic")
        elif settings.areas and not self.field:
            suggest(tr("To map risk, choose a field under `population`."), "population")
        elif not settings.network and not settings.areas:
            advice = tr(
                "If they happen on streets, set `network`. To map risk, set `areas` with "
                "`population`."
            )
            suggest(advice, "network", "areas")
            if not settings.boundary:
                suggest(tr("To test the whole study area, set `boundary`."), "boundary")
        held = self.counted.harm[self.patches.patch > 0].sum() / self.counted.harm.sum()
        if held > OVERSHADOWING and not settings.poisson:
            advice = tr(
                "Strong patches can hide weaker ones. To look for those, leave the strong ones out "
                "with `boundary`."
            )
            suggest(advice, "boundary")
        if TOO_FAR in self.counted.reason.tolist():
            suggest(
                tr("To count events that lie further from a street, set `max_snap`."), "max_snap"
            )
        return hints

    def _top(self) -> np.ndarray:
        """The best ranked of the cells that have, or are estimated to have, more than expected."""
        order = np.argsort(self.ranked.rank, kind="stable")[:MOST_RANKED]
        excess = (self.counts.observed - self.counts.expected)[order]
        return order[(excess > 0) | (self.ranked.ratio[order] > 1)]


def _share(values: np.ndarray, inside: np.ndarray) -> str:
    share = values[inside].sum() / np.nansum(values)
    return tr("over 99%") if 0.995 <= share < 1 else per_cent(share)
