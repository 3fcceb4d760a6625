"""The runs that a finding's cautions and hints suggest, from the settings that they name."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import cast

from ...lima_algorithms.support import Remedy as Suggestion
from ...lima_algorithms.support import Weight, tr
from ..common.dialog import Dialog, Mention, Plain
from ..common.log import Log
from .finding import Finding, Remedy

_ORDER = (Weight.CAUTION, Weight.HINT, Weight.WARNING, Weight.NOTE)  # of their buttons


def with_remedies(finding: Finding, log: Log, parameters: Mapping[str, Plain]) -> Finding:
    """The finding with the log's cautions, warnings and hints, and their buttons."""
    finding = _with_prose(finding, log, parameters)
    lines, advice = list(finding.lines), list(finding.advice)
    cautions, facts, remedies = list(finding.cautions), list(finding.facts), list(finding.remedies)
    for message in sorted(log.messages, key=lambda message: _ORDER.index(message.weight)):
        text, fact = log.reworded(message.text), log.reworded(message.fact)
        if message.weight == Weight.CAUTION:
            cautions.append(text)
            facts.append(fact)
        elif message.weight == Weight.HINT:
            advice.append(text)
        elif message.weight == Weight.WARNING:
            text = fact if message.remedies else text  # its buttons give the advice
            lines.append(text)
        else:
            continue
        buttons = (_button(text, remedy, log.dialog) for remedy in message.remedies)
        remedies += filter(None, buttons)
    return replace(
        finding, lines=lines, cautions=cautions, facts=facts, advice=advice, remedies=remedies
    )


def _button(about: str, remedy: Suggestion, dialog: Dialog) -> Remedy | None:
    """None if the dialog lacks a setting or a choice that the remedy needs."""
    if remedy.algorithm:
        title = dialog.algorithms.get(remedy.algorithm)
        passed = {name.upper(): cast(Plain, value) for name, value in remedy.settings.items()}
        choose = remedy.choose.upper()
        return Remedy(about, f"{title}…", passed, remedy.algorithm, choose) if title else None
    changes, labels = {}, []
    for name, value in remedy.settings.items():
        parameter = dialog.parameters.get(name)
        if parameter is None or (parameter.options and value not in parameter.options):
            return None
        changes[parameter.name] = parameter.plain(value)
        labels.append(f"{parameter.label}: {parameter.shown(value)}")
    if not remedy.choose:
        return Remedy(about, labels[0], changes)
    if (chosen := dialog.parameters.get(remedy.choose)) is None:
        return None
    return Remedy(about, f"{chosen.label}…", changes, setting=chosen.name)


def _with_prose(finding: Finding, log: Log, parameters: Mapping[str, Plain]) -> Finding:
    cautions = list(dict.fromkeys([*finding.cautions, *log.cautions]))
    advice = list(dict.fromkeys([*finding.advice, *log.hints]))
    notes = {text: _fact(text, log.mentions) for text in log.warnings}
    shown = {**notes, **{text: text for text in (*cautions, *advice)}}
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
