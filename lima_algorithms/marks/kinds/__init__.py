"""The kinds of mark. Each module here that defines `KIND` adds one, so nothing else lists them."""

from __future__ import annotations

import importlib
import pkgutil

from .kind import Kind

_MODULES = [
    importlib.import_module(f"{__name__}.{one.name}") for one in pkgutil.iter_modules(__path__)
]
_FOUND: list[Kind] = [module.KIND for module in _MODULES if hasattr(module, "KIND")]
KINDS = {kind.name: kind for kind in sorted(_FOUND, key=lambda kind: kind.number)}
