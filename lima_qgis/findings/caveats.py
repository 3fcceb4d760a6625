"""The cautions that a reader of the headline alone must have, in few words."""

from __future__ import annotations

import re
from dataclasses import replace

from ...lima_algorithms.support import Weight, tr
from ..common.log import Log
from .finding import Finding

MOST_CAVEATS, FEWEST_WORDS, MOST_WORDS = 2, 8, 24


def with_caveats(finding: Finding, log: Log) -> Finding:
    """Faults in the data come before what holds for any such map."""
    pointer = tr("A caution in the details may change this reading.")
    cautions = (message for message in log.messages if message.weight == Weight.CAUTION)
    briefs = [one.brief or _opening(log.reworded(one.fact)) or pointer for one in cautions]
    briefs.sort(key=pointer.__eq__)
    if len(briefs) > MOST_CAVEATS:
        briefs[1:] = [tr("More cautions in the details may change this reading.")]
    caveats = list(dict.fromkeys([*briefs, *finding.caveats]))
    return replace(finding, caveats=caveats[:MOST_CAVEATS])


def _opening(fact: str) -> str:
    """As many of its first sentences as fit."""
    kept: list[str] = []
    for sentence in re.split(r"(?<=\.) ", fact):
        if not kept and len(sentence.split()) > MOST_WORDS:  # its first clause may stand alone
            sentence = re.split(", and |: |; ", sentence)[0].rstrip(".") + "."
            return sentence if FEWEST_WORDS <= len(sentence.split()) <= MOST_WORDS else ""
        if len(kept) + len(sentence.split()) > MOST_WORDS:
            break
        kept += sentence.split()
    return " ".join(kept)
