"""Files that ship with the plugin."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtGui import QIcon

FOLDER = Path(__file__).resolve().parents[2] / "resources"
ICON = FOLDER / "icon.svg"


def icon() -> QIcon:
    return QIcon(str(ICON))
