"""The package's error, and imports that explain how to install what is missing."""

from __future__ import annotations

import importlib
import sys
from typing import Any

from .text import sentences, tr


class LimaError(ValueError):
    """Bad input. The message gives the cause and the remedy."""


class MarkError(LimaError):
    """Bad marks, so that a front end can name the field they came from."""


def require(module: str, feature: str) -> Any:
    """Import a library that not every QGIS installation has."""
    package = module.split(".")[0]
    try:
        return importlib.import_module(module)
    except (ImportError, OSError, ValueError) as error:  # the last is a binary mismatch
        is_absent = isinstance(error, ModuleNotFoundError) and (error.name or "").startswith(
            package
        )
        cause = tr(
            "{feature} needs the Python package {package}, which is not installed.",
            feature=feature,
            package=package,
        )
        if not is_absent:
            cause = tr(
                "{feature} needs the Python package {package}, which is installed but cannot load "
                "({error}).",
                feature=feature,
                package=package,
                error=error,
            )
        raise LimaError(sentences(cause, _remedy(package, is_absent))) from error


def _remedy(package: str, is_absent: bool) -> str:
    in_qgis = sys.modules.get("qgis") is not None
    if in_qgis and sys.platform == "win32" and is_absent:
        return tr(
            "In OSGeo4W Setup, install python3-{package}, or use the standalone QGIS installer, "
            "which includes it. Then restart QGIS.",
            package=package,
        )
    if in_qgis and sys.platform == "win32":
        return tr(
            "In OSGeo4W Setup, reinstall python3-{package}, or use the standalone QGIS installer, "
            "which includes it. Then restart QGIS.",
            package=package,
        )
    if in_qgis and sys.platform == "darwin":
        return tr("Update QGIS: some macOS builds lack it, or carry a broken one.")
    pip = f"'python -m pip install {'' if is_absent else '--force-reinstall '}{package}'"
    if sys.platform != "linux":
        return tr("Install it with {pip}, then restart.", pip=pip)
    apt = f"'sudo apt install python3-{package}'"
    return tr("Install it with {pip} (Debian and Ubuntu: {apt}), then restart.", pip=pip, apt=apt)
