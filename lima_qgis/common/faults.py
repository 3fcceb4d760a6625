"""Keeps a fault in a convenience, such as a hint or the menu, from stopping an analysis."""

from __future__ import annotations

import contextlib
import traceback
from collections.abc import Iterator
from typing import Callable

from qgis.core import Qgis, QgsMessageLog

from .log import Cancelled


@contextlib.contextmanager
def contained(message: str, report: Callable[[str], object] | None = None) -> Iterator[None]:
    """On a fault, puts the message and traceback in QGIS's Log Messages panel, and carries on."""
    try:
        yield
    except Cancelled:
        raise
    except Exception:
        details = f"{message}\n{traceback.format_exc()}"
        QgsMessageLog.logMessage(details, "LIMA", Qgis.MessageLevel.Warning)
        if report is not None:
            report(message)
