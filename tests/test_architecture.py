"""The order of the subpackages, and what may be imported from the core. `make lint` runs it."""

import ast
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
CORE = [
    "support",
    "space",
    "network",
    "grouping",
    "cells",
    "scores",
    "marks",
    "time",
    "data",
    "design",
    "diagnostics",
    "curves",
    "inference",
    "patches",
    "changes",
    "plots",
    "analyses",
]
PLUGIN = [
    "common",
    "reading",
    "kinds",
    "sites",
    "findings",
    "running",
    "writing",
    "explorer",
    "desktop",
]
ORDER = [
    *(f"lima_algorithms.{name}" for name in CORE),
    "lima_algorithms",
    *(f"lima_qgis.{name}" for name in PLUGIN),
    "processing",
    "lima_qgis",
]


def place(module):
    parts = module.split(".")
    is_subpackage = len(parts) > 1 and (ROOT / parts[0] / parts[1]).is_dir()
    return ORDER.index(".".join(parts[: 1 + is_subpackage]))


def imports():
    for top in ("lima_algorithms", "lima_qgis", "processing"):
        for path in (ROOT / top).rglob("*.py"):
            package = ".".join(path.relative_to(ROOT).parts[:-1])
            for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
                if isinstance(node, ast.ImportFrom) and node.level:
                    target = resolve_name("." * node.level + (node.module or ""), f"lima.{package}")
                    yield path, package, target.removeprefix("lima."), [n.name for n in node.names]


def offered(package):
    tree = ast.parse(ROOT.joinpath(*package.split("."), "__init__.py").read_text(encoding="utf-8"))
    return {*ast.literal_eval(tree.body[-1].value), "__version__"}


def test_each_subpackage_imports_only_those_before_it():
    for path, package, target, _ in imports():
        assert place(target) <= place(package), f"{path} imports {target}, which comes later"


def test_only_what_a_subpackage_of_the_core_offers_is_imported_from_outside_it():
    for path, package, target, names in imports():
        if target.startswith("lima_algorithms") and place(target) != place(package):
            assert target in ORDER, f"{path} reaches into {target}"
            assert set(names) <= offered(target), f"{path} imports more than {target} offers"


if __name__ == "__main__":
    test_each_subpackage_imports_only_those_before_it()
    test_only_what_a_subpackage_of_the_core_offers_is_imported_from_outside_it()
