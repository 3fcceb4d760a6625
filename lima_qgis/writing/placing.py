"""Puts a run's outputs in place of the earlier ones, all or none, and says why one failed."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from qgis.core import QgsProcessingException

from ...lima_algorithms.support import sentences, tr
from .staging import Staging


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


class Swap(Protocol):
    """Replaces tables in one GeoPackage or database. `prepare` and `finish` raise NotWritten."""

    @property
    def names(self) -> list[str]:
        """Of the outputs."""

    def prepare(self) -> None:
        """Do all that can be taken back."""

    def finish(self) -> None: ...

    def abandon(self) -> None:
        """Does nothing after `finish`."""


def put_in_place(staging: Staging, files: dict[Path, Path], swaps: Sequence[Swap]) -> None:
    """Tables come last, because a move can be taken back and a commit cannot."""
    finished: list[str] = []
    try:
        with contextlib.ExitStack() as unfinished:
            for swap in swaps:
                unfinished.callback(swap.abandon)
                swap.prepare()
            _move(staging, files)
            for swap in swaps:
                swap.finish()
                finished += swap.names
    except BaseException as error:
        stuck = staging.undo()
        if not isinstance(error, NotWritten):
            raise
        said = [str(error)]
        if finished:
            said.append(tr("Only these were written: {outputs}.", outputs=", ".join(finished)))
        for folder in stuck:
            text = tr(
                "Some earlier files could not be put back. They are kept in {folder}.",
                folder=folder,
            )
            said.append(text)
        if not (finished or stuck or error.may_have_written):
            said.append(tr("Nothing was written."))
        raise QgsProcessingException(" ".join(said)) from None


def _move(staging: Staging, files: dict[Path, Path]) -> None:
    try:
        for destination in files:
            staging.set_aside(destination)
        for destination, staged in files.items():
            staging.move(destination, staged)
    except OSError as error:
        cause = error.strerror or str(error)
        remedy = tr(
            "Remove its layer from the project and close other programs that show it, or choose "
            "another name."
        )
        remedy = remedy if isinstance(error, PermissionError) else remedy_for(cause, remedy)
        fact = tr("{path} could not be replaced: {cause}.", path=destination, cause=cause)
        raise NotWritten(sentences(fact, remedy)) from None
