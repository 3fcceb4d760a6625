"""Saves a view's plot or page. Each function that writes returns what went wrong, or ""."""

from __future__ import annotations

import itertools
import re
import textwrap
from pathlib import Path

from qgis.core import (
    QgsPrintLayout,
    QgsProject,
    QgsSettings,
)
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...lima_algorithms.plots import literal
from ...lima_algorithms.support import tr
from ..writing.loading import unused_name
from ..writing.placing import remedy_for
from ..writing.staging import whole_file
from .content import content_of
from .list_export import write_list
from .page import export_page, make_page
from .view import View

FOLDER_SETTING = "lima/lastFolder"


def ask_for_plot(parent: QWidget) -> str:
    kinds = {
        tr("PNG image (*.png)"): ".png",
        tr("SVG drawing (*.svg)"): ".svg",
        tr("PDF document (*.pdf)"): ".pdf",
    }
    return _ask(parent, tr("Save plot"), tr("plot"), kinds)


def ask_for_page(parent: QWidget, view: View) -> str:
    name = " ".join(re.findall(r"[\w-]+", view.layer.name() if view.layer is not None else ""))
    return _ask(parent, tr("Save page"), name[:80], {tr("PDF document (*.pdf)"): ".pdf"})


def ask_for_list(parent: QWidget) -> str:
    kinds = {tr("Excel workbook (*.xlsx)"): ".xlsx", tr("CSV file (*.csv)"): ".csv"}
    return _ask(parent, tr("Save list"), tr("list"), kinds)


def save_list(view: View, path: str) -> str:
    try:
        with whole_file(Path(path)) as staged:
            write_list(view.listings[view.listing], staged)
    except OSError as error:
        return _unsaved(path, error)
    return ""


def save_plot(view: View, path: str) -> str:
    """At one size, whatever the dock's. Away from the dock, it must say what it is of."""
    plot = content_of(view).plot
    if plot is None or view.record is None:
        return tr("There is no plot to save.")
    figure = plot.draw()
    said = [view.record.title, *plot.caption.splitlines()]
    lines = [part for line in said for part in textwrap.wrap(line, 70)]
    figure.suptitle(literal("\n".join(lines)), fontsize=10)
    figure.set_size_inches(6, 1.2 * figure.get_figheight() + 0.2 * len(lines))
    try:
        with whole_file(Path(path)) as staged:
            figure.savefig(staged, dpi=200)
    except OSError as error:
        return _unsaved(path, error)
    return ""


def add_layout(view: View, project: QgsProject) -> QgsPrintLayout:
    layout, manager = make_page(view, project), project.layoutManager()
    layout.setName(unused_name(layout.name(), [other.name() for other in manager.layouts()]))
    manager.addLayout(layout)
    return layout


def save_page(view: View, project: QgsProject, path: str) -> str:
    try:
        with whole_file(Path(path)) as staged:
            export_page(view, project, staged)
    except OSError as error:
        return _unsaved(path, error)
    return ""


def _unsaved(path: str, error: OSError) -> str:
    cause = error.strerror or str(error)
    remedy = tr("Close it if it is open in another program, or choose another folder.")
    return tr(
        "{path} could not be saved: {cause}. {remedy}",
        path=path,
        cause=cause,
        remedy=remedy if isinstance(error, PermissionError) else remedy_for(cause, remedy),
    )


def _ask(parent: QWidget, title: str, name: str, kinds: dict[str, str]) -> str:
    """Offers a name that is still free. Returns "" if the user cancels."""
    last = QgsSettings().value(FOLDER_SETTING, "")
    folder, ending = (
        Path(last or QgsProject.instance().homePath() or Path.home()),
        [*kinds.values()],
    )
    names = itertools.chain([name], (f"{name} {number}" for number in itertools.count(2)))
    free = next(
        path for candidate in names if not (path := folder / (candidate + ending[0])).exists()
    )
    path, kind = QFileDialog.getSaveFileName(parent, title, str(free), ";;".join(kinds))
    if not path:
        return ""
    QgsSettings().setValue(FOLDER_SETTING, str(Path(path).parent))
    return path if Path(path).suffix.lower() in ending else path + kinds.get(kind, ending[0])
