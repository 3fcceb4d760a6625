"""The runs that a finding's cautions and hints suggest, from the settings that they name."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace

from ...lima_algorithms.support import tr
from ..common.dialog import Mention, Plain
from ..common.log import Log
from .finding import Finding, Remedy


def with_remedies(finding: Finding, log: Log, parameters: Mapping[str, Plain]) -> Finding:
    """Adds the log's cautions, warnings and hints too. `parameters` are the run's own."""
    cautions = list(dict.fromkeys([*finding.cautions, *log.cautions]))
    advice = list(dict.fromkeys([*finding.advice, *log.hints]))
    notes = {text: _fact(text, log.mentions) for text in log.warnings}
    shown = {**notes, **{text: text for text in (*cautions, *advice, *finding.lines)}}
    remedies = [
        replace(remedy, about=shown[text])
        for text in dict.fromkeys([*cautions, *advice, *shown])
        for remedy in _remedies(text, log.mentions, parameters)
    ]
    return replace(
        finding,
        lines=[*finding.lines, *notes.values()],
        cautions=cautions,
        advice=advice,
        remedies=[*finding.remedies, *remedies],
        facts=[_fact(text, log.mentions) for text in cautions],
    )


def _remedies(
    text: str, mentions: Mapping[str, Mention], parameters: Mapping[str, Plain]
) -> list[Remedy]:
    """Settings joined by "and" or "with" are one remedy."""
    remedies: list[Remedy] = []
    longest_first = "|".join(map(re.escape, sorted(mentions, key=len, reverse=True)))
    joints, end = (tr(" and "), tr(" with "), tr(" and set "), tr(", and set "), tr(" to ")), 0
    for match in re.finditer(longest_first, text) if mentions else ():
        remedy = _remedy(text, mentions[match[0]], parameters)
        if remedies and text[end : match.start()] in joints:
            remedy = _joined(remedies.pop(), remedy)
        remedies.append(remedy)
        end = match.end()
    return list({remedy.label: remedy for remedy in remedies}.values())


def _remedy(text: str, mention: Mention, parameters: Mapping[str, Plain]) -> Remedy:
    name, value = mention.parameter, mention.value
    if value is None and isinstance(parameters.get(name), bool):
        value = not parameters[name]
    if value is None:
        return Remedy(text, mention.label, {}, mention.algorithm, name)
    label = mention.label if mention.algorithm else mention.label.removesuffix("…")
    return Remedy(text, label, {name: value}, mention.algorithm)


def _joined(first: Remedy, second: Remedy) -> Remedy:
    if first.setting in second.changes:
        return second
    return replace(
        first, changes={**first.changes, **second.changes}, setting=first.setting or second.setting
    )


def _fact(caution: str, mentions: Mapping[str, Mention]) -> str:
    first, *others = re.split(r"(?<=[.?]) (?=[A-Z“])", caution)
    return " ".join([first, *(one for one in others if not any(said in one for said in mentions))])
