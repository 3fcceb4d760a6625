"""The manual that ships with the plugin, as pages that a browser can show."""

from __future__ import annotations

import re
from pathlib import Path

from qgis.core import QgsApplication
from qgis.PyQt.QtGui import QTextDocument

from ...lima_algorithms import __version__
from . import resources

ROOT = resources.FOLDER.parent
PAGES = ("README.md", "docs/*.md", "resources/samples/README.md")


def manual_url(page: str) -> str:
    """Markdown opens in nothing on Windows, so Qt turns it into HTML in the profile, once."""
    folder = Path(QgsApplication.qgisSettingsDirPath()) / "lima" / f"manual-{__version__}"
    source, target = ROOT / "docs" / f"{page}.md", folder / "docs" / f"{page}.html"
    try:
        if not target.exists() or target.stat().st_mtime < source.stat().st_mtime:
            for file in (path for pattern in PAGES for path in ROOT.glob(pattern)):
                written = folder / file.relative_to(ROOT).with_suffix(".html")
                written.parent.mkdir(parents=True, exist_ok=True)
                written.write_text(_as_html(file, folder), encoding="utf-8")
    except (OSError, AttributeError):  # a read-only profile, or Qt before 5.14
        return source.as_uri()
    return target.as_uri()


def _as_html(file: Path, folder: Path) -> str:
    document = QTextDocument()
    document.setMarkdown(file.read_text(encoding="utf-8"))
    page = document.toHtml().partition("<body")[2].partition(">")[2]
    page = re.sub(r'<span style="[^"]*font-family[^"]*">([^<]*)</span>', r"<code>\1</code>", page)
    page = re.sub(r"<(p|h\d|li|td|table|ul|ol|pre)\b[^>]*>", r"<\1>", page)
    page = re.sub(r'href="([^":]+)\.md\b', r'href="\1.html', page)
    page = re.sub(r"<(h\d)>(.*?)</\1>", _with_anchor, page)
    page = page.replace('src="', f'src="{file.parent.as_uri()}/')
    style = (resources.FOLDER / "report.css").read_text(encoding="utf-8")
    home = f'<p><a href="{(folder / "README.html").as_uri()}">LIMA for QGIS</a></p>'
    head = f'<head><meta charset="utf-8"><title>LIMA</title><style>{style}</style></head>'
    return f'<!DOCTYPE html><html>{head}<body class="manual">{home}{page}'


def _with_anchor(heading: re.Match[str]) -> str:
    """Named as Markdown viewers name it, since the pages' links are written for those."""
    tag, content = heading.groups()
    words = re.sub(r"<[^>]*>|&\w+;|[^\w -]", "", content)
    return f'<{tag} id="{words.lower().replace(" ", "-")}">{content}</{tag}>'
