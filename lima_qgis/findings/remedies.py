"""Adds a run's messages to its finding, with a button for each remedy."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

from ...lima_algorithms.support import Remedy as Suggestion
from ...lima_algorithms.support import Weight
from ..common.dialog import Dialog, Plain
from ..common.log import Log
from .finding import Finding, Remedy

_ORDER = (Weight.CAUTION, Weight.HINT, Weight.WARNING, Weight.NOTE)  # of their buttons


def with_messages(finding: Finding, log: Log) -> Finding:
    """The finding with the log's cautions, warnings and hints, and their buttons."""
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
    remedies = _told_apart(remedies)
    return replace(
        finding, lines=lines, cautions=cautions, facts=facts, advice=advice, remedies=remedies
    )


def _told_apart(remedies: list[Remedy]) -> list[Remedy]:
    """One label, one action. The same action under two messages is shown as one button."""
    actions: dict[str, list[Remedy]] = {}
    labelled = []
    for remedy in remedies:
        action, alike = replace(remedy, about=""), actions.setdefault(remedy.label, [])
        if action not in alike:
            alike.append(action)
        if number := alike.index(action):
            stem = remedy.label.removesuffix("…")
            remedy = replace(remedy, label=f"{stem} ({number + 1}){remedy.label[len(stem) :]}")
        labelled.append(remedy)
    return labelled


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
        return Remedy(about, "; ".join(labels), changes)
    if (chosen := dialog.parameters.get(remedy.choose)) is None:
        return None
    return Remedy(about, f"{chosen.label}…", changes, setting=chosen.name)
