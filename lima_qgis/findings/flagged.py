"""What a finding says of the features that the local test flagged."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...lima_algorithms import LocalResult
from ...lima_algorithms.support import (
    Message,
    Remedy,
    Setting,
    hint,
    probability,
    sentences,
    tr,
    trn,
)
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
        return trn(
            "The one flagged {feature} of {tested:,} is what chance gives.",
            "The {n:,} flagged {features} of {tested:,} are what chance gives.",
            self.count,
            tested=self.tested,
            **self._nouns,
        )

    def lines(self) -> list[str]:
        return [self._how_many(), self._beside_chance(), *self._classes(), *self._pattern()]

    def on_both_sides(self) -> list[str]:
        """A value below zero, or a count below what was expected, turns its curve over."""
        result, side = self.result, self.words.settings.alternative
        other = {"greater": "-Low", "less": "-High"}.get(side)
        if not other or not any(name.endswith(other) for name in result.classes[self.rows]):
            return []
        if side == "greater":
            text = tr(
                "For single {features}, the chosen side means “like its neighbours”, so low among "
                "low is flagged too.",
                **self._nouns,
            )
        else:
            text = tr(
                "For single {features}, the chosen side means “unlike its neighbours”, so low "
                "among high is flagged too.",
                **self._nouns,
            )
        return [text]

    def beside_patches(self, patch_count: int) -> list[str]:
        """Why the flagged features and the patches need not coincide."""
        if not patch_count and (self.by_chance or not self.count):
            return []
        figures = {"reach": self.words.distance(self.result.max_distance), **self._nouns}
        flag = tr(
            "Each {feature} is flagged for its neighbours' values, up to {reach} away.", **figures
        )
        if self.words.tests_own_value:
            flag = tr(
                "Each {feature} is flagged for its own value together with its neighbours', up to "
                "{reach} away.",
                **figures,
            )
        if patch_count:
            patch = tr("A patch is where the {features}' own values are unusual.", **figures)
            return [
                sentences(
                    patch,
                    flag,
                    tr("So it can be flagged outside a patch, or unflagged inside one."),
                )
            ]
        patch = tr(
            "A patch needs more: {features} close together whose own values stand out from a "
            "search of the whole map.",
            **figures,
        )
        return [sentences(flag, patch)]

    def hints(self, patch_count: int | None) -> list[Message]:
        """What to try when so many are flagged that the flags say little."""
        if self.count <= MANY * self.tested:
            return []
        settings, nouns, remedies = self.words.settings, self._nouns, []
        why = tr(
            "Many {features} are flagged, because each is flagged for anything within reach.",
            **nouns,
        )
        if self.count > MOST * self.tested:
            why = tr(
                "Most {features} are flagged, because each is flagged for anything within reach.",
                **nouns,
            )
        where = tr("Look at the patches first.") if patch_count else ""
        if settings.has_trend:
            step = tr("To look closer, lower `max_distance` or `trend_scale`.")
            remedies += [Remedy(choose="max_distance"), Remedy(choose="trend_scale")]
        else:
            other = "covariates" if settings.group else "group"
            step = tr(
                "To see what is left after known causes, try `trend` or {setting}.",
                setting=Setting(other),
            )
            remedies += [Remedy({"trend": True}), Remedy(choose=other)]
        return [hint(sentences(why, where, step), *remedies)]

    @property
    def _nouns(self) -> dict[str, str]:
        return {"feature": self.words.feature, "features": self.words.features}

    def _how_many(self) -> str:
        settings = self.words.settings
        level = f"p ≤ {settings.alpha:g}"
        if settings.correction == "fdr":
            level = tr("a false discovery rate of {alpha:g}", alpha=settings.alpha)
        figures = {
            "size": self.words.noun.counted(self.tested),
            "share": self.count / self.tested,
            "level": level,
        }
        if self.words.tests_own_value:
            return trn(
                "Of {size} tested, {n:,} ({share:.1%}) has unusual values or neighbours at "
                "{level}.",
                "Of {size} tested, {n:,} ({share:.1%}) have unusual values or neighbours at "
                "{level}.",
                self.count,
                **figures,
            )
        return trn(
            "Of {size} tested, {n:,} ({share:.1%}) has unusual neighbours at {level}.",
            "Of {size} tested, {n:,} ({share:.1%}) have unusual neighbours at {level}.",
            self.count,
            **figures,
        )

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
        by_chance = tr(
            "Chance alone would flag about {chance} of the {features}.",
            chance=chance,
            features=self.words.features,
        )
        if not self.count:
            return by_chance
        corrected = tr(
            "Of the flagged {features}, {count} would still be flagged after allowing for the "
            "many tests (q ≤ {alpha:g}).",
            features=self.words.features,
            count=f"{self.after_correction:,}" if self.after_correction else tr("none"),
            alpha=alpha,
        )
        return sentences(by_chance, corrected)

    def _classes(self) -> list[str]:
        """A line for each class, with the median of the nearest ranges, which decide the class."""
        result, words, lines = self.result, self.words, []
        nearest = result.ranges[np.unique(result.ranges.point, return_index=True)[1]]
        nearest = nearest[np.isin(nearest.point, self.rows)]
        labels = np.array([words.class_nearby(name) for name in result.classes[nearest.point]])
        for label, count in Counter(labels.tolist()).most_common():
            start, stop = (np.median(r[labels == label]) for r in (nearest.r_from, nearest.r_to))
            is_from_the_start = start <= result.r[0]
            start, stop = (float(f"{distance:.2g}") for distance in (start, stop))
            figures = {"label": label, "size": words.noun.counted(count)}
            lines.append(
                tr(
                    "{label}: {size}, typically within {reach}.",
                    reach=words.distance(stop),
                    **figures,
                )
                if is_from_the_start
                else tr(
                    "{label}: {size}, typically {span} away.",
                    span=words.span(start, stop),
                    **figures,
                )
            )
        return lines

    def _pattern(self) -> list[str]:
        if self.pattern_p is None:
            return []
        p = probability(self.pattern_p)
        if self.by_chance:
            verdict = tr("Pattern test: p = {p}, the pattern as a whole could be chance.", p=p)
        elif self.pattern_fails:
            verdict = tr(
                "Pattern test: p = {p}, the pattern as a whole could be chance, so trust only the "
                "{size} with q ≤ {alpha:g}.",
                p=p,
                size=self.words.noun.counted(self.after_correction),
                alpha=self.words.settings.alpha,
            )
        elif self.pattern_doubts:
            verdict = tr(
                "Pattern test: p = {p}, more local structure is left than the fit accounts for.",
                p=p,
            )
        else:
            verdict = tr(
                "Pattern test: p = {p}, there is more local structure than chance would give.", p=p
            )
            verdict = sentences(verdict, self.words.allowance)
        return [verdict, *self.pattern_doubts]
