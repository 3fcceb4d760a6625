"""The HTML report of any run: one file, with its pictures inside and every outside word escaped."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable
from html import escape

from ...lima_algorithms.support import Progress, tr
from ..common import resources
from ..findings.finding import Finding
from ..findings.methods import cited_in
from ..running.runs import Run
from .report_figures import PLATES, Plate

DOTS_PER_INCH = 150
MOST_PATCH_ROWS = 10


def run_report(run: Run, progress: Progress) -> str:
    finding, sections = run.finding, list[str]()
    for done, plates in enumerate(PLATES):
        progress(done / len(PLATES))
        sections += map(_picture, plates(run))
    for ranking in filter(None, (finding.ranking, finding.junctions)):
        sections.insert(1, _section(ranking.title, _table(ranking.headings, ranking.rows)))
    if (corridors := finding.corridors) is not None and not finding.corridor_sentences:
        sections.insert(1, _section(corridors.title, _table(corridors.headings, corridors.rows)))
    references = f'<ul class="references">{_each("li", cited_in(run.methods))}</ul>'
    sections.append(_section(tr("Methods"), _each("p", [run.methods]) + references))
    title = escape(tr("{title}, in “{layer}”", title=finding.title, layer=finding.layer))
    style = (resources.FOLDER / "report.css").read_text(encoding="utf-8")
    return "\n".join(
        [
            '<!DOCTYPE html><html><head><meta charset="utf-8">',
            '<meta name="viewport" content="width=device-width, initial-scale=1">',
            f"<title>{title}</title><style>{style}</style></head><body>",
            f"<h1>{title}</h1>",
            f'<div class="finding">{_finding(finding)}</div>',
            f'<p class="settings">{escape(run.summary)}</p>',
            *sections,
            "</body></html>",
        ]
    )


def _finding(finding: Finding) -> str:
    cautions = [tr("Caution: {text}", text=text) for text in finding.cautions]
    parts = [_each("p", [finding.headline]), f'<div class="caution">{_each("p", cautions)}</div>']
    if finding.corridors and finding.corridor_sentences:
        parts.append(_table(finding.corridors.headings, finding.corridors.rows))
    if finding.patches:
        rows = [row.cells for row in finding.patches[:MOST_PATCH_ROWS]]
        parts.append(_table(finding.headings, rows))
    if (more := (finding.patch_count or 0) - MOST_PATCH_ROWS) > 0:
        parts.append(_each("p", [tr("Weaker patches: {count:,} more.", count=more)]))
    return "".join(parts) + _each("p", finding.details)


def _picture(plate: Plate) -> str:
    picture = io.BytesIO()
    plate.figure.savefig(
        picture, format="png", dpi=DOTS_PER_INCH, bbox_inches="tight", metadata={"Software": None}
    )
    source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode("ascii")
    return _section(
        plate.heading,
        f'<figure><img src="{source}" alt="{escape(plate.heading)}">'
        f"<figcaption>{escape(plate.caption)}</figcaption></figure>",
    )


def _table(headings: list[str], rows: list[list[str]]) -> str:
    lines = [_each("th", headings), *(_each("td", row) for row in rows)]
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines) + "</table>"


def _section(heading: str, body: str) -> str:
    return f"<section><h2>{escape(heading)}</h2>{body}</section>"


def _each(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for text in texts)
