"""What a finding says of the features that the local test flagged."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...lima_algorithms import LocalResult
from ...lima_algorithms.support import probability, tr
from ..kinds.wording import Words

MANY, MOST = 1 / 3, 1 / 2


@dataclass(frozen=True)
class Flagged:
    result: LocalResult
    rows: np.ndarray  # one for each point, so that merged rows count once
    pattern_p: float | None
    words: Words
    pattern_doubts: list[str]

    @cached_property
    def tested(self) -> int:
        return int(np.isfinite(self.result.p[self.rows]).sum())

    @cached_property
    def count(self) -> int:
        return int(self.result.significant[self.rows].sum())

    @cached_property
    def after_correction(self) -> int:
        return int((self.result.q[self.rows] <= self.words.settings.alpha).sum())

    @property
    def pattern_fails(self) -> bool:
        return self.pattern_p is not None and self.pattern_p > self.words.settings.alpha

    @property
    def by_chance(self) -> bool:
        return self.pattern_fails and not self.after_correction

    def headline(self) -> str:
        if not (self.by_chance and self.count):
            return self._how_many()
        text = tr("The {found:,} flagged {features} of {tested:,} are what chance gives.")
        if self.count == 1:
            text = tr("The one flagged {feature} of {tested:,} is what chance gives.")
        return self._filled(text)

    def lines(self) -> list[str]:
        return [self._how_many(), self._beside_chance(), *self._classes(), *self._pattern()]

    def beside_patches(self, patch_count: int) -> list[str]:
        """Why the map's two signs need not agree."""
        if patch_count:
            text = tr(
                "A patch is where the {features}' own values are unusual. Each {feature} is "
                "flagged for {cause}, up to {reach} away, so it can be flagged "
                "outside a patch, or unflagged inside one."
            )
        elif self.count and not self.by_chance:
            text = tr(
                "Each {feature} is flagged for {cause}, up to {reach} away. A "
                "patch needs more: {features} close together whose own values stand out from a "
                "search of the whole map."
            )
        else:
            return []
        cause = tr("its neighbours' values")
        if self.words.tests_own_value:
            cause = tr("its own value together with its neighbours'")
        reach = self.words.distance(self.result.max_distance)
        return [self._filled(text, cause=cause, reach=reach)]

    def advice(self, patch_count: int | None) -> list[str]:
        """With `settings` still in the core's words."""
        if self.count <= MANY * self.tested:
            return []
        settings = self.words.settings
        said = tr("Many {features} are flagged, because each is flagged for anything within reach.")
        if self.count > MOST * self.tested:
            said = tr(
                "Most {features} are flagged, because each is flagged for anything within reach."
            )
        where = {None: tr("Ask for `patches` to see where the structure is."), 0: ""}.get(
            patch_count, tr("Look at the patches first.")
        )
        untried = ["`trend`"]
        untried += ["`group`"] * (not settings.group) + ["`covariates`"] * (not settings.covariates)
        step = tr(
            "To see what is left after known causes, try {settings}.",
            settings=tr(" or ").join(untried[:2]),
        )
        if settings.has_trend:
            step = tr("To look closer, lower `max_distance` or `trend_scale`.")
        return [" ".join(filter(None, [self._filled(said), where, step]))]

    def _how_many(self) -> str:
        text = tr(
            "Of {tested:,} {features} tested, {found:,} ({share:.1%}) {have} unusual {what} "
            "at {level}."
        )
        alpha = self.words.settings.alpha
        level = f"p ≤ {alpha:g}"
        if self.words.settings.correction == "fdr":
            level = tr("a false discovery rate of {alpha:g}", alpha=alpha)
        have = tr("has") if self.count == 1 else tr("have")
        what = tr("values or neighbours") if self.words.tests_own_value else tr("neighbours")
        share = self.count / self.tested
        return self._filled(text, share=share, level=level, have=have, what=what)

    def _beside_chance(self) -> str:
        alpha = self.words.settings.alpha
        expected = alpha * self.tested
        chance = f"{expected:,.{int(expected < 10)}f}".removesuffix(".0")
        if self.words.settings.correction == "fdr":
            return tr(
                "Chance alone would usually give none; without the correction it would give about "
                "{chance}.",
                chance=chance,
            )
        said = tr("Chance alone would give about {chance}.", chance=chance)
        if not self.count:
            return said
        text = tr(
            "Of the flagged {features}, {strong} would still be flagged after allowing for the "
            "many tests (q ≤ {alpha:g})."
        )
        strong = f"{self.after_correction:,}" if self.after_correction else tr("none")
        return f"{said} {self._filled(text, strong=strong, alpha=alpha)}"

    def _classes(self) -> list[str]:
        """A class comes from its point's nearest range, so those are the distances to give."""
        result, words, lines = self.result, self.words, []
        nearest = result.ranges[np.unique(result.ranges.point, return_index=True)[1]]
        nearest = nearest[np.isin(nearest.point, self.rows)]
        said = np.array([words.class_nearby(name) for name in result.classes[nearest.point]])
        for name, count in Counter(said.tolist()).most_common():
            start, stop = (np.median(r[said == name]) for r in (nearest.r_from, nearest.r_to))
            is_from_the_start = start <= result.r[0]
            start, stop = (float(f"{distance:.2g}") for distance in (start, stop))
            where = tr("{span} away", span=words.span(start, stop))
            if is_from_the_start:
                where = tr("within {distance}", distance=words.distance(stop))
            text = tr("{name}: {count}, typically {where}.")
            lines.append(text.format(name=name, count=words.noun.counted(count), where=where))
        return lines

    def _pattern(self) -> list[str]:
        if self.pattern_p is None:
            return []
        verdict = tr("there is more local structure than chance would give{0}.").format(
            self.words.given
        )
        if self.pattern_doubts:
            verdict = tr("more local structure is left than the fit accounts for.")
        if self.by_chance:
            verdict = tr("the pattern as a whole could be chance.")
        elif self.pattern_fails:
            verdict = tr(
                "the pattern as a whole could be chance, so trust only the {count} with q ≤ "
                "{alpha:g}.",
                count=self.words.noun.counted(self.after_correction),
                alpha=self.words.settings.alpha,
            )
        return [
            tr("Pattern test: p = {p}, ", p=probability(self.pattern_p)) + verdict,
            *self.pattern_doubts,
        ]

    def _filled(self, text: str, **more: object) -> str:
        words = self.words
        return text.format(
            feature=words.feature,
            features=words.features,
            tested=self.tested,
            found=self.count,
            **more,
        )
