"""Works out how a CSV file is written, so that its plain path can be an input."""

from __future__ import annotations

import codecs
import csv
import itertools
import os
import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from ...lima_algorithms.support import tr
from .numbers import readings
from .text_files import SEPARATORS, is_utf16

ENDINGS = (".csv", ".tsv", ".txt")
BYTES_SAMPLED = 200_000
MOST_TITLE_LINES = 20
X_AND_Y = (
    ("x", "y"),
    ("easting", "northing"),
    ("east", "north"),
    ("xcoord", "ycoord"),
    ("xcoordinate", "ycoordinate"),
    ("coordx", "coordy"),
    ("pointx", "pointy"),
    ("utmx", "utmy"),
    ("longitude", "latitude"),
    ("decimallongitude", "decimallatitude"),
    ("lon", "lat"),
    ("long", "lat"),
    ("lng", "lat"),
)


@dataclass(frozen=True)
class TextLayout:
    path: Path
    encoding: str
    separator: str
    title_lines: int
    names: list[str]
    x_and_y: tuple[str, str] | None
    decimal_comma: bool
    in_degrees: bool  # the coordinates are named, and sized, as longitude and latitude

    @classmethod
    def of(cls, path: Path) -> TextLayout | None:
        if path.suffix.lower() not in ENDINGS or not os.path.isfile(path):
            return None
        try:
            encoding, lines = _sample(path)
            _, separator, skipped, rows = max(
                _layout_with(candidate, lines) for candidate in SEPARATORS
            )
        except (OSError, csv.Error):
            return None
        if not rows or len(rows[0]) < 2:
            return None
        names = [name.strip() for name in rows[0]]
        simple = [re.sub(r"[\W_]", "", re.sub(r"[(\[].*", "", name.lower())) for name in names]
        pair = next((pair for pair in X_AND_Y if set(pair) <= set(simple)), None)
        if pair is None:
            return cls(path, encoding, separator, skipped, names, None, False, False)
        x, y = map(simple.index, pair)
        cells = [(row[x], row[y]) for row in rows[1:] if len(row) > max(x, y)]
        numbers = [[readings(cell) for cell in place] for place in cells]
        marks = Counter(mark for place in numbers for meanings in place for mark in meanings)
        in_degrees = "lat" in pair[1] and all(
            abs(value) <= limit
            for place in numbers
            for meanings, limit in zip(place, (360, 90))
            for value in [min(meanings.values(), key=abs, default=0)]
        )
        has_commas = (
            any("," in cell for place in cells for cell in place) and marks[","] >= marks["."]
        )
        return cls(
            path, encoding, separator, skipped, names, (names[x], names[y]), has_commas, in_degrees
        )

    @property
    def is_usual(self) -> bool:
        """Whether GDAL reads it rightly as a table."""
        return (
            self.encoding == "UTF-8"
            and not self.title_lines
            and self.separator != "|"
            and self.path.suffix.lower() != ".txt"
        )

    def uri(self, *, as_points: bool) -> str:
        options = {
            "type": "csv",
            "encoding": self.encoding,
            "delimiter": self.separator.replace("\t", "\\t"),
            "skipLines": str(self.title_lines),
            "trimFields": "yes",
        }
        if as_points and self.x_and_y:
            options.update(xField=self.x_and_y[0], yField=self.x_and_y[1])
            options.update({"decimalPoint": ","} if self.decimal_comma else {})
            options.update({"crs": "EPSG:4326"} if self.in_degrees else {})
        else:
            options.update(geomType="none", detectTypes="no")
        query = "&".join(
            f"{name}={quote(value, safe=',:;()[]/')}" for name, value in options.items()
        )
        return f"{self.path.absolute().as_uri()}?{query}"

    def description(self, *, as_points: bool) -> str:
        parts = [self.encoding, tr("separated by {separator}", separator=_named(self.separator))]
        if self.title_lines:
            parts.append(tr("field names on line {line}", line=self.title_lines + 1))
        if as_points and self.x_and_y:
            parts.append(tr("x in “{x}” and y in “{y}”", x=self.x_and_y[0], y=self.x_and_y[1]))
            parts += [tr("decimal commas")] * self.decimal_comma
            parts.append(tr("in degrees (EPSG:4326)") if self.in_degrees else tr("no CRS"))
        return tr("{file} is read as {how}.", file=self.path.name, how=", ".join(parts))

    def misreadings(self, options: dict[str, str]) -> list[str]:
        """Where the delimited text provider's options contradict the file."""
        if options.get("type", "csv") != "csv":
            return []
        faults, file = [], self.path.name
        if self.encoding.startswith("UTF-16") and "16" not in options.get("encoding", ""):
            faults.append(tr("{file} is in UTF-16, but was not loaded so.", file=file))
        if self.separator not in options.get("delimiter", ",").replace("\\t", "\t"):
            text = tr(
                "The separator of {file} is {separator}, but it was loaded with another.",
                file=file,
                separator=_named(self.separator),
            )
            faults.append(text)
        if int(options.get("skipLines") or 0) < self.title_lines:
            text = tr(
                "{file} has a title above its field names, which are on line {line}.",
                file=file,
                line=self.title_lines + 1,
            )
            faults.append(text)
        if self.decimal_comma and "xField" in options and options.get("decimalPoint") != ",":
            faults.append(
                tr(
                    "The decimal mark of {file} is a comma, but it was loaded with a point.",
                    file=file,
                )
            )
        return faults + [
            tr("Set that in Add Delimited Text Layer, or give the file's plain path.")
        ] * bool(faults)


def _named(separator: str) -> str:
    return {",": tr("a comma"), ";": tr("a semicolon"), "\t": tr("a tab")}.get(
        separator, f"“{separator}”"
    )


def _sample(path: Path) -> tuple[str, list[str]]:
    """The encoding, as Qt names it, and the first lines."""
    with path.open("rb") as file:
        start = file.read(BYTES_SAMPLED)
        if is_utf16(path) or start[:200].count(b"\0") > len(start[:200]) / 5:
            encoding = (
                "UTF-16" if is_utf16(path) else "UTF-16LE" if start[1:2] == b"\0" else "UTF-16BE"
            )
        else:
            chunks = itertools.chain([start], iter(lambda: file.read(2**20), b""))
            encoding = "UTF-8" if _is_mostly_utf8(chunks) else "windows-1252"
    lines = re.split(r"\r\n|\r|\n", start.decode(encoding, "replace").lstrip("\ufeff"))
    return encoding, lines[:-1] if len(start) == BYTES_SAMPLED else lines


def _is_mostly_utf8(chunks: Iterable[bytes]) -> bool:
    """Whether UTF-8 fits but for stray bytes, which are reported. A code page hides its faults."""
    broken = beyond_ascii = 0
    for text in codecs.iterdecode(chunks, "utf-8", "replace"):
        broken += text.count("\ufffd")
        beyond_ascii += len(text) - len(text.encode("ascii", "ignore"))
    return 2 * broken <= beyond_ascii


def _layout_with(
    separator: str, lines: list[str]
) -> tuple[tuple[bool, int, int], str, int, list[list[str]]]:
    """How well it fits, the separator, the lines above the field names, and the rows from there."""
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    numbered = [(reader.line_num - 1, row) for row in reader if "".join(row).strip()]
    if not numbered:
        return (False, 0, 0), separator, 0, []
    width, count = Counter(len(row) for _, row in numbered[len(numbered) // 2 :]).most_common(1)[0]
    for index, (line, row) in enumerate(numbered[:MOST_TITLE_LINES]):
        names = [cell for cell in row if cell.strip()]
        is_header = len(names) > max(1, width / 2) and not all(map(readings, names))
        if is_header and (len(row) >= width - 1 or not index):
            # Decimal commas split every row alike, but not the field names.
            return (
                (len(row) == width, -index, count),
                separator,
                line,
                [row for _, row in numbered[index:]],
            )
    return (False, -MOST_TITLE_LINES, 0), separator, 0, []
