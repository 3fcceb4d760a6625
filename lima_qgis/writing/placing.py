"""Puts a run's whole outputs in place of the earlier ones: all of them, or none."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from pathlib import Path
from typing import Protocol

from qgis.core import QgsProcessingException

from ...lima_algorithms.support import sentences, tr
from .failures import NotWritten, remedy_for
from .staging import Staging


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
