"""Why an output could not be written, and what to do about it."""

from __future__ import annotations

import re

from ...lima_algorithms.support import tr


class NotWritten(Exception):
    """Whoever catches it adds what became of the earlier outputs."""

    may_have_written = False


def remedy_for(cause: str, otherwise: str) -> str:
    if re.search("(?i)disk is full|no space|enough space|quota", cause):
        return tr("Free some space on that disk, or choose another disk.")
    if re.search(r"(?i)\block(ed)?\b", cause):
        return tr("Save any edits and close other programs that use it, or choose another name.")
    if re.search("(?i)disk|permission|denied|No such file|read-?only|I/O", cause):
        return tr("Check the disk and the folder's permissions.")
    return otherwise


def not_written(output: str, where: str, cause: str, remedy: str) -> NotWritten:
    """`remedy` serves unless the cause suggests a better one."""
    return NotWritten(
        tr(
            "{output} could not be written to {where}: {cause}. {remedy}",
            output=output,
            where=where,
            cause=cause.strip().rstrip("."),
            remedy=remedy_for(cause, remedy),
        )
    )
