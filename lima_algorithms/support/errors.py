"""The package's error, and imports that explain how to install what is missing.

Messages put settings, their choices and distances in backticks, so that a front end can show its
own names and units.
"""

from __future__ import annotations

import importlib
from typing import Any


class LimaError(ValueError):
    """Bad input. The message gives the cause and the remedy."""


class MarkError(LimaError):
    """Bad marks, so that a front end can name the field they came from."""


def require(module: str, feature: str) -> Any:
    """Import a library that not every QGIS installation has."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        package = module.split(".")[0]
        raise LimaError(
            f"{feature} needs the Python package {package}, which is not installed. Install it "
            f"with 'python -m pip install {package}' (Debian and Ubuntu: 'sudo apt install "
            f"python3-{package}'), then restart."
        ) from error
