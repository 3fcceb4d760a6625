"""What QGIS lost or misread, without a word in a run's log, when it loaded a CSV file."""

from __future__ import annotations

import itertools
import os
import re
from pathlib import Path
from urllib.parse import parse_qsl, unquote

from qgis.PyQt.QtCore import QUrl

from ...lima_algorithms.support import Progress, sentences, tr
from .text_files import SEPARATORS, TextFile, is_utf16
from .text_layouts import TextLayout


def why_unreadable(source: str) -> list[str]:
    """For a file or a delimited text address that QGIS could not open, and so calls "not found"."""
    address = source.removeprefix("delimitedtext://")
    path, options = Path(source.partition("|")[0]), {}
    if address.startswith("file:"):
        path, options = (
            Path(QUrl(address).toLocalFile()),
            dict(parse_qsl(address.partition("?")[2])),
        )
    if not os.path.isfile(path):
        return []
    if options and (layout := TextLayout.of(path)):
        if faults := layout.misreadings(options):
            return faults
        if absent := [
            options[key]
            for key in ("xField", "yField")
            if options.get(key, layout.names[0]) not in layout.names
        ]:
            text = tr(
                "{file} has no field “{field}”. Choose x and y from: {fields}.",
                file=path.name,
                field=absent[0],
                fields=", ".join(layout.names[:30]),
            )
            return [text]
    text = tr(
        "{file} exists, but QGIS cannot read it as this layer. Check its format and the layer's "
        "name.",
        file=path.name,
    )
    return [text]


def _utf16_advice(file_name: str) -> str:
    return tr(
        "{file} is in UTF-16. Save it as UTF-8, or choose that encoding in Add Delimited Text "
        "Layer.",
        file=file_name,
    )


def text_faults(file: TextFile, progress: Progress) -> list[str]:
    name = file.path.name
    if is_utf16(file.path) and not file.encoding.startswith("utf-16"):
        return [_utf16_advice(name)]
    records = file.records(progress)
    first = list(itertools.islice(records, 1))
    top = first[0][1] if first else []
    header = top if file.has_header else []
    lines, too_long, garbled, widest = [], [], int(_is_garbled(header)), 0
    for line, cells in records if file.has_header else itertools.chain(first, records):
        lines.append(line)
        widest = max(widest, len(cells))
        garbled += _is_garbled(cells)
        if header and "".join(cells[len(header) :]).strip():
            too_long.append(line)

    names = [cell for cell in top if cell.strip()]
    if len(names) == 1 and (widest > 1 or re.search(f"[{SEPARATORS}]|^sep=", names[0])):
        text = tr(
            "{file} has just one field name, “{title}”. If that is a title, delete its line or "
            "discard it in Add Delimited Text Layer; otherwise choose the right separator "
            "there.",
            file=name,
            title=names[0][:60],
        )
        return [*_misreadings(file), text]
    if not lines:
        return [tr("{file} has no rows of values.", file=name)]
    faults = _lost_rows(file, lines, progress)
    if too_long:
        text = tr(
            "Rows of {file} with more values than field names: {count:,}, the first at line "
            "{line:,}. Values may be in the wrong fields. Look for a decimal comma, an unquoted "
            "separator, or a title above the field names.",
            file=name,
            count=len(too_long),
            line=too_long[0],
        )
        faults.append(text)
    if garbled:
        text = tr(
            "Lines of {file} with garbled letters: {count:,}. It was read in the wrong "
            "encoding. Load it again with its own (often windows-1252), or save it as UTF-8.",
            file=name,
            count=garbled,
        )
        faults.append(text)
    return [*_misreadings(file), *faults] if faults else []


def _misreadings(file: TextFile) -> list[str]:
    layout = TextLayout.of(file.path) if file.provider == "delimitedtext" else None
    return layout.misreadings({k: unquote(v) for k, v in file.options.items()}) if layout else []


def _lost_rows(file: TextFile, lines: list[int], progress: Progress) -> list[str]:
    if file.loaded is not None and file.loaded >= len(lines):
        return []
    ids = file.loaded_ids(progress)
    if len(ids) >= len(lines):
        return []
    if file.provider == "ogr":
        suspects = (number for number, line in file.lines(progress) if line.count('"') % 2)
    else:  # a row's id is its line
        suspects = (line for line in lines if line not in ids)
    text = tr(
        "Rows of {file} that QGIS did not load: {count:,} of {total:,}, the first near line "
        "{line:,}. They are in no output. Look for a stray quotation mark, or an x or y that is "
        "not a number, or has a thousands separator or another decimal separator.",
        file=file.path.name,
        count=len(lines) - len(ids),
        total=len(lines),
        line=next(suspects, lines[0]),
    )
    line_ends = tr("Its lines also end in different ways: save it again, or give its plain path.")
    return [sentences(text, line_ends) if file.has_mixed_line_ends() else text]


def _is_garbled(cells: list[str]) -> bool:
    return "\ufffd" in "".join(cells)
