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
from ...lima_algorithms.support import per_cent, rounded, tr
from ..common.log import Log
from ..kinds import count_text, field_names
from ..reading.regions import corners
from ..sites.analysis import Analysis
from .finding import Finding, Listing

MOST_RANKED = 10
MANY_SHARED = 0.1
MOST_DESERTED = 0.05
HIDING_DISPERSION = 1.0  # cells then differ by more than their mean
OVERSHADOWING = 0.25  # of the events, in patches


def event_finding(
    found: Finding, analysis: Analysis, patches: PatchTable, counted: Cells, log: Log
) -> Finding:
    if analysis.counts is None:
        return found
    said = _Account(analysis, counted, analysis.counts, patches)
    if deserted := said.deserted():
        log.caution(log.reworded(deserted))
    lines = [
        said.meaning(),
        said.half(),
        said.single_cells(),
        said.cells(),
        said.junctions(),
        *found.lines,
    ]
    return replace(
        found,
        headline=said.headline() or found.headline,
        lines=[line for line in lines if line],
        advice=[*map(log.reworded, said.advice()), *found.advice],
        title=said.title(),
        ranking=said.ranking(),
    )


def cell_ranks(counts: Counts) -> np.ndarray:
    """1 for the highest smoothed ratio, or among equals the greatest excess. NaN if not tested."""
    rows = np.flatnonzero(np.isfinite(counts.ratio))
    excess = (counts.observed - counts.expected)[rows] / np.sqrt(counts.expected[rows])
    keys = -np.column_stack([counts.ratio[rows], excess]).round(9)
    _, level, alike = np.unique(keys, axis=0, return_inverse=True, return_counts=True)
    ranks = np.full(len(counts.ratio), np.nan)
    ranks[rows] = (np.cumsum(alike) - alike + 1)[level.ravel()]
    return ranks


@dataclass(frozen=True)
class _Account:
    analysis: Analysis
    counted: Cells
    counts: Counts
    patches: PatchTable

    @property
    def events(self) -> str:
        return self.analysis.words.value_unit

    @property
    def field(self) -> str:
        """That says what was at risk, if there is one."""
        names = self.analysis.settings.traffic or self.analysis.settings.population
        return field_names(names) if names else ""

    @property
    def whole(self) -> str:
        """What a share of the cells is a share of."""
        settings = self.analysis.settings
        if self.field:
            text = (
                tr("the exposure (length × {field})")
                if settings.network
                else tr("the population ({field})")
            )
            return text.format(field=self.field)
        return tr("the road length") if settings.network else tr("the area")

    def title(self) -> str:
        what = tr("for {field}", field=self.field) if self.field else tr("density")
        where = (
            tr("along streets")
            if self.analysis.settings.network
            else tr("in {cells}", cells=self.analysis.words.features)
        )
        title = f"{self.events}: {what} {where}{self.analysis.words.given}"
        return title.replace("“", "").replace("”", "")

    def headline(self) -> str:
        high = np.flatnonzero(self.patches.side == "upper") + 1
        if not len(high):
            return ""
        inside, low = np.isin(self.patches.patch, high), len(self.patches.side) - len(high)
        text = tr("{share} of {whole} holds {events} of the {what}, in {patches}{given}.")
        said = text.format(
            share=_share(self.counts.population, inside),
            whole=self.whole,
            events=_share(self.counts.observed, inside),
            what=self.events,
            patches=_patches(len(high)),
            given=self.analysis.words.given,
        )
        fewer = tr(" Fewer than expected: {patches}.", patches=_patches(low))
        return said + fewer * bool(low)

    def meaning(self) -> str:
        if self.field:
            text = tr("The expected {what} are in proportion to {whole}.")
        elif self.analysis.settings.network:
            text = tr(
                "This shows where {what} are dense for the length of road, not where the risk is "
                "high: busier streets will have more."
            )
        else:
            text = tr(
                "This shows where {what} are dense for the area, not where the risk is high: "
                "busier places will have more."
            )
        if self.field and self.analysis.settings.is_fair:
            text = tr("The expected {what} follow {whole} and what was allowed for.")
        return text.format(what=self.events, whole=self.whole)

    def half(self) -> str:
        used, shares = np.isfinite(self.counts.ratio), self.counted.shares
        observed, population = self.counts.observed[used], self.counts.population[used]
        return tr(
            "Taking the densest {cells} one by one, {share} of {whole} holds half of the {what}. "
            "Scattered by chance, half would take about {chance}.",
            cells=self.analysis.words.features,
            share=per_cent(share_holding_half(observed, population)),
            whole=self.whole,
            what=self.events,
            chance=per_cent(
                share_holding_half_by_chance(shares.share[used[shares.cell]], population)
            ),
        )

    def cells(self) -> str:
        cells, settings = self.counted, self.analysis.settings
        text = tr("{count:,} {what} were counted in {cells}.")
        if settings.network:
            text = tr("{count:,} {what} were counted on {cells}, typically {length} long.")
        elif not settings.areas:
            text = tr("{count:,} {what} were counted in {cells}, {size} wide.")
            text += tr(
                " With no boundary, hexagons were kept only near {what}, so wide empty ground such "
                "as water is no part of the area."
            ) * (not settings.boundary)
        return text.format(
            count=cells.counted,
            what=self.events,
            cells=self.analysis.words.noun.counted(int((cells.measure > 0).sum())),
            length=self.analysis.words.distance(float(f"{np.median(cells.measure):.2g}")),
            size=self.analysis.words.distance(cells.size or 0),
        )

    def single_cells(self) -> str:
        top, said = self._top(), []
        if self.analysis.settings.poisson or not self.counts.dispersion:
            return ""
        if alone := int((self.patches.patch[top] == 0).sum()):
            text = tr(
                "In no patch: {alone} of the top {top} {cells}. A lone busy one is not a patch."
            )
            said.append(text.format(alone=alone, top=len(top), cells=self.analysis.words.features))
        if self.counts.dispersion > HIDING_DISPERSION:
            said.append(
                tr(
                    "Single {cells} differ so much that only a strong patch can stand out.",
                    cells=self.analysis.words.features,
                )
            )
        return " ".join(said)

    def junctions(self) -> str:
        cells = self.counted
        shared = len(np.unique(cells.shares.event[cells.shares.share < 1]))
        text = tr("On a junction, and so shared among the pieces that meet there: {shared:,}.")
        if shared > MANY_SHARED * cells.counted and len(self.patches.p):
            text += tr(" A patch may thus be no more than one busy junction and its streets.")
        return text.format(shared=shared) * bool(shared)

    def deserted(self) -> str:
        share = deserted_share(self.counted)
        if share < MOST_DESERTED:
            return ""
        return tr(
            "About {share} of {whole} lies in wide stretches with no {what} at all. If none were "
            "recorded there, the rest looks denser than it is. To keep to where they were, set "
            "`boundary`.",
            share=per_cent(share),
            whole=self.whole,
            what=self.events,
        )

    def ranking(self) -> Listing | None:
        top, counts = self._top(), self.counts
        if not len(top):
            return None
        ranks, features = cell_ranks(counts), self.analysis.layer.points.features
        columns = {
            tr("Rank"): [f"{ranks[row]:.0f}" for row in top],
            tr("Where"): [self._where(row) for row in top],
            self.events.capitalize(): [count_text(counts.observed[row]) for row in top],
            tr("Expected"): [count_text(counts.expected[row]) for row in top],
            tr("Smoothed ratio"): [rounded(float(f"{counts.ratio[row]:.2g}")) for row in top],
            tr("Patch"): [str(self.patches.patch[row] or "") for row in top],
        }
        return Listing(
            tr("Top {cells}", cells=self.analysis.words.features),
            list(columns),
            [list(row) for row in zip(*columns.values())],
            [corners(features[row].geometry()).ravel().tolist() for row in top],
        )

    def advice(self) -> list[str]:
        settings, advice = self.analysis.settings, []
        if settings.network and not self.field:
            advice.append(tr("To map risk, choose a field under `traffic`."))
        elif settings.areas and not self.field:
            advice.append(tr("To map risk, choose a field under `population`."))
        elif not settings.network and not settings.areas:
            advice.append(
                tr(
                    "If they happen on streets, set `network`. To map risk, set `areas` "
                    "with `population`."
                )
            )
            advice += [tr("To test the whole study area, set `boundary`.")] * (
                not settings.boundary
            )
        held = self.counts.observed[self.patches.patch > 0].sum() / self.counted.counted
        if held > OVERSHADOWING and not settings.poisson:
            advice.append(
                tr(
                    "Strong patches can hide weaker ones. To look for those, leave the "
                    "strong ones out with `boundary`."
                )
            )
        if TOO_FAR in self.counted.reason.tolist():
            advice.append(tr("To count events that lie further from a street, set `max_snap`."))
        return advice

    def _where(self, row: int) -> str:
        points, names = self.analysis.layer.points, self.analysis.layer.names
        digits = (
            5
            if points.source.crs.isGeographic()
            else max(0, 2 - int(np.log10(self.analysis.study.reach)))
        )
        place = ", ".join(f"{value:.{digits}f}" for value in points.coordinates[row])
        if not names or not names[row]:
            return place
        return f"{names[row]} ({place})" if self.analysis.settings.network else names[row]

    def _top(self) -> np.ndarray:
        """The best ranked of the cells that have more than were expected."""
        order = np.argsort(cell_ranks(self.counts), kind="stable")[:MOST_RANKED]
        return order[np.nan_to_num(self.counts.observed - self.counts.expected)[order] > 0]


def _share(values: np.ndarray, inside: np.ndarray) -> str:
    share = values[inside].sum() / np.nansum(values)
    return tr("over 99%") if 0.995 <= share < 1 else per_cent(share)


def _patches(count: int) -> str:
    return tr("one patch") if count == 1 else tr("{count:,} patches", count=count)
