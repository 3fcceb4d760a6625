"""The package's error, and imports that explain how to install what is missing.

Messages put settings, their choices and distances in backticks, so that a front end can show its
own names and units.
"""

from __future__ import annotations

import importlib
import sys
from typing import Any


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
        state = "is not installed" if is_absent else f"is installed but cannot load ({error})"
        remedy = _remedy(package, is_absent)
        raise LimaError(
            f"{feature} needs the Python package {package}, which {state}. {remedy}"
        ) from error


def _remedy(package: str, is_absent: bool) -> str:
    in_qgis = sys.modules.get("qgis") is not None
    if in_qgis and sys.platform == "win32":
        return (
            f"In OSGeo4W Setup, {'install' if is_absent else 'reinstall'} python3-{package}, or "
            "use the standalone QGIS installer, which includes it. Then restart QGIS."
        )
    if in_qgis and sys.platform == "darwin":
        return "Update QGIS: some macOS builds lack it, or carry a broken one."
    pip = f"'python -m pip install {'' if is_absent else '--force-reinstall '}{package}'"
    apt = f" (Debian and Ubuntu: 'sudo apt install python3-{package}')" * (sys.platform == "linux")
    return f"Install it with {pip}{apt}, then restart."
