"""The CSV file behind a layer, read a second time, as typed."""

from __future__ import annotations

import codecs
import contextlib
import csv
import itertools
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from qgis.core import (
    QgsCoordinateTransformContext,
    QgsFeatureRequest,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ...lima_algorithms.support import Progress
from ..common.file_layers import open_layer

SEPARATORS = ",;\t|"
LINES_PER_REPORT = 1_000
CHARACTERS_PER_CHUNK = 2**20
LONGEST_VALUE = 2**31 - 1  # a line's WKT can pass the csv module's usual limit


def is_utf16(path: Path) -> bool:
    """Whether the file starts with UTF-16's byte order mark, as Excel's Unicode Text does."""
    if os.path.isfile(path):
        with contextlib.suppress(OSError), path.open("rb") as file:
            return file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
    return False


@dataclass(frozen=True)
class TextFile:
    path: Path
    provider: str
    options: dict[str, str]  # the delimited text provider's, still percent-encoded
    encoding: str
    has_header: bool
    loaded: int | None  # how many rows QGIS read, unless a filter hides that

    @classmethod
    def of(cls, layer: QgsVectorLayer) -> TextFile | None:
        provider, source = layer.providerType(), layer.source()
        if provider != "delimitedtext" and (provider, layer.storageType()) != ("ogr", "CSV"):
            return None
        parts = QgsProviderRegistry.instance().decodeUri(provider, source)
        path, data = Path(parts.get("path") or ""), layer.dataProvider()
        if parts.get("vsiPrefix") or not path.is_file():
            return None
        if provider == "ogr":
            options, encoding = {}, data.encoding()
        else:
            options = dict(item.partition("=")[::2] for item in source.partition("?")[2].split("&"))
            encoding = unquote(options.get("encoding", "UTF-8"))
        names = data.fields().names()
        has_header = not names or not all(re.fullmatch(r"field_\d+", name) for name in names)
        loaded = None if layer.subsetString() else data.featureCount()
        return cls(path, provider, options, _codec(encoding), has_header, loaded)

    def texts(self, fields: list[str], progress: Progress) -> Iterator[tuple[str, str]]:
        """Each value of these fields, with its field, as it was typed."""
        records = (cells for _, cells in self.records(progress))
        wanted = {field.lower(): field for field in fields}
        header = [name.strip().lower() for name in next(records, [])]
        columns = [(wanted[name], index) for index, name in enumerate(header) if name in wanted]
        for cells in records if columns else ():
            yield from ((field, cells[index]) for field, index in columns if index < len(cells))

    def untyped(self) -> QgsVectorLayer:
        """The whole file, whatever the layer's filter, with no types guessed."""
        source = str(self.path)
        if self.provider != "ogr":
            source = self._address(self.path, subset="", detectTypes="no")
        return open_layer(source, QgsCoordinateTransformContext(), provider=self.provider)

    def loaded_ids(self, progress: Progress) -> set[int]:
        layer = self.untyped()
        ids: set[int] = set()
        for feature in layer.getFeatures(QgsFeatureRequest().setNoAttributes()):
            if len(ids) % LINES_PER_REPORT == 0:
                progress(1)
            ids.add(feature.id())
        return ids

    def _address(self, path: Path, **changed: str) -> str:
        options = {**self.options, "watchFile": "no", **changed}
        return f"{path.absolute().as_uri()}?{'&'.join(map('='.join, options.items()))}"

    def has_mixed_line_ends(self) -> bool:
        """The delimited text provider splits lines only at the first kind of end that it meets."""
        if self.provider == "ogr":
            return False
        with self.path.open(encoding=self._lossless_encoding, errors="replace") as file:
            while file.read(CHARACTERS_PER_CHUNK):
                if isinstance(file.newlines, tuple):
                    return True
        return False

    def with_even_line_ends(self, layer: QgsVectorLayer) -> QgsVectorLayer | None:
        """A temporary copy of the layer, if it needs one."""
        if not self.has_mixed_line_ends():
            return None
        copy = Path(QgsProcessingUtils.generateTempFilename("copy")).with_name(self.path.name)
        encoding = self._lossless_encoding
        copy.write_bytes(self.path.read_text(encoding, "replace").encode(encoding))
        if os.path.isfile(types := f"{self.path}t"):
            shutil.copyfile(types, f"{copy}t")
        whole = open_layer(self._address(copy), layer.transformContext(), provider=self.provider)
        whole.setCrs(layer.crs())
        whole.setSubsetString(layer.subsetString())
        return whole if whole.isValid() else None

    @property
    def _lossless_encoding(self) -> str:
        return (
            self._python_encoding if self.encoding.startswith(("utf-16", "utf-32")) else "latin-1"
        )

    @property
    def _python_encoding(self) -> str:
        is_unmarked = self.encoding == "utf-16" and not is_utf16(self.path)
        return "utf-16-le" if is_unmarked else self.encoding  # Python needs a byte-order mark

    def records(self, progress: Progress) -> Iterator[tuple[int, list[str]]]:
        """Each row that should be a header or a feature: its first line, and any values."""
        skipped = int(self._option("skipLines", "0") or 0)
        lines = (line for number, line in self.lines(progress) if number > skipped)
        if self._option("type", "csv") in ("regexp", "whitespace"):
            numbered = enumerate(lines, skipped + 1)
            yield from ((number, []) for number, line in numbered if line.strip())
            return
        reader = self._reader(lines)
        while True:
            first = skipped + reader.line_num + 1
            try:
                cells = next(reader)
            except StopIteration:
                return
            except csv.Error:  # a quotation that never closes has swallowed these lines
                yield from ((line, []) for line in range(first, skipped + reader.line_num + 1))
                continue
            # GDAL keeps a row of empty values; QGIS's own reader does not.
            if "".join(cells).strip() or (self.provider == "ogr" and len(cells) > 1):
                yield first, cells

    def _reader(self, lines: Iterator[str]) -> Any:
        start = list(itertools.islice(lines, 20))
        usual = ","
        if self.provider == "ogr":
            sample = next((line for line in start if re.search(f"[{SEPARATORS}]", line)), "")
            usual = max(SEPARATORS, key=re.sub('"[^"]*"', "", sample).count)
        delimiters = self._option("delimiter", usual).replace("\\t", "\t") or usual
        delimiter, others = delimiters[0], delimiters[1:]
        to_one = str.maketrans(dict.fromkeys(others, delimiter))
        quote, escape = self._option("quote", '"')[:1], self._option("escape", "")[:1]
        csv.field_size_limit(LONGEST_VALUE)
        return csv.reader(
            (line.translate(to_one) if others else line for line in itertools.chain(start, lines)),
            delimiter=delimiter,
            quotechar=quote or None,
            quoting=csv.QUOTE_MINIMAL if quote else csv.QUOTE_NONE,
            escapechar=escape if escape not in ("", quote, delimiter) else None,
            skipinitialspace=delimiter != " ",
            strict=True,
        )

    def lines(self, progress: Progress) -> Iterator[tuple[int, str]]:
        with self.path.open(encoding=self._python_encoding, errors="replace") as file:
            for number, line in enumerate(file, 1):
                if number % LINES_PER_REPORT == 0:
                    progress(0)
                yield number, line.lstrip("\ufeff")

    def _option(self, name: str, default: str) -> str:
        return unquote(self.options.get(name, default))


def _codec(encoding: str) -> str:
    try:
        return codecs.lookup(encoding).name
    except LookupError:  # such as "System"; Latin-1 reads any bytes, and still shows the rows
        return "latin-1"
