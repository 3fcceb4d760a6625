"""Files are written in a hidden folder beside their destination, then moved there together."""

from __future__ import annotations

import contextlib
import errno
import os
import shutil
import uuid
from collections.abc import Iterator
from pathlib import Path

from .destinations import SHAPEFILE_PARTS, SPARE_BYTES

EARLIER = ".earlier"  # holds the replaced files until every new one is in place
PROBE = ".probe"
# An earlier file's helpers would misdescribe the new one.
HELPERS = {
    ".csv": (".csvt",),
    ".gml": (".gfs", ".xsd"),
    ".dbf": (*SHAPEFILE_PARTS, ".qpj", ".sbn", ".sbx"),
}
JOURNALS = ("-wal", "-shm", "-journal")


class Staging:
    def __init__(self) -> None:
        self._folders: dict[Path, Path] = {}  # the hidden one in each destination's folder
        self._moves: list[tuple[Path, Path]] = []

    def path_for(self, destination: Path) -> Path:
        """The name stays, since formats take a layer's name and their sidecars' from it."""
        parent = destination.parent
        known = next((existing for existing in self._folders if existing.samefile(parent)), parent)
        if known not in self._folders:
            # Not mkdtemp: on Windows its files would stay private to this user once moved.
            folder = parent / f".lima-{uuid.uuid4().hex[:8]}"
            folder.mkdir()
            self._folders[known] = folder
        return self._folders[known] / destination.name

    def unstaged(self, text: str) -> str:
        """A source or a message, as it reads once the files are in place."""
        for folder in self._folders.values():
            text = text.replace(f"{folder.name}/", "").replace(f"{folder.name}\\", "")
        return text

    def files(self) -> dict[Path, Path]:
        """The staged file for each destination, sidecars included."""
        return {
            parent / file.name: file
            for parent, folder in self._folders.items()
            for file in sorted(folder.iterdir())
            if file.name != EARLIER
        }

    def check_room(self, destination: Path, size: int = SPARE_BYTES) -> None:
        """Most of GDAL's writers report success on a full disk, so ask the disk."""
        probe = self.path_for(destination).with_name(PROBE)
        try:
            with probe.open("wb") as file:
                file.write(os.urandom(size))  # zeros take no room on a disk that compresses
                file.flush()
                os.fsync(file.fileno())
        finally:
            probe.unlink(missing_ok=True)

    def move(self, destination: Path, staged: Path) -> None:
        """Call `set_aside` for every file first."""
        self._rename(staged, destination)

    def set_aside(self, destination: Path) -> None:
        helpers = map(destination.with_suffix, HELPERS.get(destination.suffix.lower(), ()))
        journals = (Path(f"{destination}{ending}") for ending in JOURNALS)
        for file in (destination, *helpers, *journals):
            if file.is_file():
                kept = self.path_for(file).with_name(EARLIER)
                kept.mkdir(exist_ok=True)
                self._rename(file, kept / file.name)

    def undo(self) -> list[Path]:
        """Returns the folders with earlier files that could not be put back, and keeps those."""
        stuck = []
        while self._moves:
            source, target = self._moves.pop()
            try:
                os.replace(target, source)
            except OSError:
                stuck += [target.parent] * (target.parent.name == EARLIER)
        kept = {file.parent for file in stuck}
        self._folders = {key: hidden for key, hidden in self._folders.items() if hidden not in kept}
        return sorted(set(stuck))

    def clear(self) -> None:
        for folder in self._folders.values():
            shutil.rmtree(folder, ignore_errors=True)
        self._folders, self._moves = {}, []

    def _rename(self, source: Path, target: Path) -> None:
        os.replace(source, target)
        self._moves.append((source, target))


@contextlib.contextmanager
def whole_file(destination: Path) -> Iterator[Path]:
    """For a lone file: write to the path given, which replaces `destination` unless you raise."""
    staging = Staging()
    try:
        staged = staging.path_for(destination)
        yield staged
        staging.check_room(destination)
        if destination.exists() and not os.access(destination, os.W_OK):
            raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
        os.replace(staged, destination)
    finally:
        staging.clear()
