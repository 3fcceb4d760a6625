"""Gather the text for translators into Qt's .ts files, and compile those to .qm.

Usage: translations.py [LOCALE ...]. Every resources/i18n/lima_<locale>.ts is brought up to date,
and one is started for each new locale. Qt's pylupdate cannot do this: it knows neither `trn` nor
the one context in which the plugin looks.
"""

from __future__ import annotations

import ast
import re
import shutil
import subprocess
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "resources" / "i18n"
PACKAGES = ("lima_algorithms", "lima_qgis", "processing")
CONTEXT = "LIMA"
TEMPLATES = {"tr": 1, "translatable": 1, "trn": 2}  # how many of the first arguments are templates
_FIGURE = re.compile(r"\{(\w*)")
_SETTING = re.compile(r"`[^`]+`")


@dataclass
class Catalogue:
    is_plural: dict[str, bool] = field(default_factory=dict)  # by source text
    files: dict[str, set[str]] = field(default_factory=dict)  # where each source text is used
    faults: list[str] = field(default_factory=list)

    def read(self, code: str, file: str) -> None:
        tree = ast.parse(code)
        unmarked = _names_of_unmarked_text(tree)
        for call in ast.walk(tree):
            if isinstance(call, ast.Call) and (count := TEMPLATES.get(ast.unparse(call.func))):
                for template in call.args[:count]:
                    if fault := _fault(template, call, unmarked):
                        self.faults.append(f"{file}:{call.lineno}: {fault}")
                if isinstance(source := call.args[count - 1], ast.Constant):
                    self._add(str(source.value), count == 2, file)

    def _add(self, source: str, is_plural: bool, file: str) -> None:
        if self.is_plural.setdefault(source, is_plural) != is_plural:
            self.faults.append(f"{file}: “{source}” is given to both tr and trn")
        self.files.setdefault(source, set()).add(file)


def gather() -> Catalogue:
    catalogue = Catalogue()
    for path in sorted(path for package in PACKAGES for path in (ROOT / package).rglob("*.py")):
        catalogue.read(path.read_text(encoding="utf-8"), path.relative_to(ROOT).as_posix())
    return catalogue


def _names_of_unmarked_text(tree: ast.Module) -> set[str]:
    return {
        ast.unparse(node.targets[0])
        for node in ast.walk(tree)
        if isinstance(node, ast.Assign) and isinstance(node.value, (ast.Constant, ast.JoinedStr))
    }


def _fault(template: ast.expr, call: ast.Call, unmarked: set[str]) -> str:
    if not isinstance(template, ast.Constant):
        is_stored = isinstance(template, (ast.Name, ast.Attribute, ast.Subscript))
        if is_stored and ast.unparse(call.func) == "tr" and ast.unparse(template) not in unmarked:
            return ""
        return "a template must be a literal, or a constant that is marked `translatable`"
    text = str(template.value)
    if text != text.strip() or text.startswith(","):
        return f"“{text}” is a fragment. Give the whole sentence, with named figures"
    if not all(name.isidentifier() for name in _FIGURE.findall(text)):
        return f"“{text}” has a figure with no name"
    return ""


def update(path: Path, catalogue: Catalogue) -> list[str]:
    """Write a .ts file, keeping its translations. Returns the faults in those."""
    earlier = ElementTree.parse(path).iter("message") if path.exists() else ()
    translations = {message.findtext("source", ""): message for message in earlier}
    root = Element("TS", version="2.1", language=path.stem.partition("_")[2])
    context, faults = SubElement(root, "context"), []
    SubElement(context, "name").text = CONTEXT
    for source, is_plural in catalogue.is_plural.items():
        message = _message(source, is_plural, translations.pop(source, None))
        for file in sorted(catalogue.files[source], reverse=True):
            message.insert(0, Element("location", filename=f"../../{file}"))
        context.append(message)
        faults += [
            f"{path.name}: “{form}” must keep the figures and settings of “{source}”"
            for form in _forms(message)
            if not _fits(form, source, is_plural)
        ]
    for message in translations.values():  # a reworded sentence can start from its old translation
        if any(_forms(message)):
            next(message.iter("translation")).set("type", "vanished")
            context.append(message)
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
    return faults


def _message(source: str, is_plural: bool, earlier: Element | None) -> Element:
    if earlier is not None and (earlier.get("numerus") == "yes") == is_plural:
        for location in earlier.findall("location"):
            earlier.remove(location)
        for translation in earlier.findall("translation[@type='vanished']"):
            translation.set("type", "unfinished")
        return earlier
    message = Element("message", {"numerus": "yes"} if is_plural else {})
    SubElement(message, "source").text = source
    translation = SubElement(message, "translation", type="unfinished")
    if is_plural:
        SubElement(translation, "numerusform")  # Qt Linguist adds as many as the language has
    return message


def _forms(message: Element) -> list[str]:
    texts = (text for element in message.iter("translation") for text in element.itertext())
    return [text for text in texts if text.strip()]


def _fits(form: str, source: str, is_plural: bool) -> bool:
    """An unknown figure would stop a run. A plural's form may spell its count out."""

    def slots(text: str) -> set[str]:
        return {*_FIGURE.findall(text), *_SETTING.findall(text), *["n"] * is_plural}

    return slots(form) == slots(source)


def compile_all(paths: Iterable[Path]) -> None:
    program = shutil.which("lrelease") or shutil.which("lrelease-qt5")
    for path in paths:
        if program:
            subprocess.run([program, "-silent", "-nounfinished", str(path)], check=True)
        else:
            print(f"{path.name} is not compiled: install lrelease (Debian: qttools5-dev-tools).")


def main(locales: list[str]) -> None:
    catalogue = gather()
    if catalogue.faults:
        sys.exit("\n".join(catalogue.faults))
    paths = sorted({*FOLDER.glob("lima_*.ts"), *(FOLDER / f"lima_{name}.ts" for name in locales)})
    if paths:
        FOLDER.mkdir(exist_ok=True)
    if faults := [fault for path in paths for fault in update(path, catalogue)]:
        sys.exit("\n".join(faults))
    compile_all(paths)
    print(f"Texts: {len(catalogue.files):,}. Languages: {len(paths)}. Add one with LOCALES=de.")


if __name__ == "__main__":
    main(sys.argv[1:])
