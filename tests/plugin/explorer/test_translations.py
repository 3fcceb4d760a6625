"""Everything that a run says can be translated, and a translator's file reaches the user."""

import html
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest
from exploring import printed, show
from matplotlib.figure import Figure
from matplotlib.text import Text
from pinned_runs import FIELDS, run_case
from qgis.core import QgsApplication, QgsLayoutItemLabel
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from lima.lima_algorithms.support import tr, trn
from lima.lima_qgis.common import resources
from lima.lima_qgis.plugin import LimaPlugin
from lima.lima_qgis.running.record import read_record

WORD = r"[^\W\d_]{2,}"
# The data's own words, and what is the same in any language.
UNTRANSLATED = {
    *re.findall(WORD, " ".join(FIELDS)),
    *("ash", "elm", "oak", "day", "week", "trees", "Trees", "streets"),
    *("LIMA", "EPSG"),
}


@pytest.fixture(scope="module")
def translations(scripts):
    import translations

    return translations


@pytest.fixture(scope="module")
def catalogue(translations):
    return translations.gather()


@pytest.fixture
def made_up_language(catalogue):
    """Brackets each word of the texts that `make translations` finds, but none of their figures."""

    def bracketed(match):
        return f"«{match[0]}»" if match[1] else match[0]

    class Bracketing(QTranslator):
        def isEmpty(self):
            return False

        def translate(self, context, text, *_):
            is_known = context == "LIMA" and text in catalogue.files
            return re.sub(rf"\{{.*?\}}|`.*?`|({WORD})", bracketed, text) if is_known else text

    translator = Bracketing()
    QCoreApplication.installTranslator(translator)
    QgsApplication.processingRegistry().providerById("lima").refreshAlgorithms()
    yield
    QCoreApplication.removeTranslator(translator)
    QgsApplication.processingRegistry().providerById("lima").refreshAlgorithms()


def bare_words(text):
    """The names of parameters and of output fields are for scripts, and never translated."""
    rest = re.sub(r"«\w+»|\((?:[A-Z_]+|lima:\w+)\)|lima_\w+", "", text)
    return set(re.findall(WORD, rest)) - UNTRANSLATED


def finding_texts(finding):
    tables = [finding.headings, *([patch.sentence, *patch.cells] for patch in finding.patches)]
    if ranking := finding.ranking:
        tables += [[ranking.title], ranking.headings, *ranking.rows]
    return [
        *(finding.headline, finding.title, finding.method),
        *(*finding.cautions, *finding.details),
        *(remedy.label for remedy in finding.remedies),
        *(cell for row in tables for cell in row),
    ]


def report_texts(path):
    page = Path(path).read_text(encoding="utf-8")
    page = re.sub(r'<style>.*?</style>|<ul class="references">.*?</ul>', "", page, flags=re.DOTALL)
    return map(html.unescape, re.split(r"<[^>]*>", page))


@pytest.mark.parametrize(
    "case",
    [
        *("local: network", "local: causes", "local: counts", "local: category"),
        *("global: numbers", "events: hexagons", "events: areas"),
        *("changes: values", "changes: streets"),
    ],
)
def test_no_english_is_left_in_a_made_up_language(
    case, made_up_language, dock, monkeypatch, tmp_path
):
    texts, save = [], Figure.savefig

    def noting_its_text(figure, *arguments, **options):
        save(figure, *arguments, **options)
        texts.extend(label.get_text() for label in figure.findobj(Text))

    monkeypatch.setattr(Figure, "savefig", noting_its_text)
    outcome = run_case(case, REPORT=tmp_path / "report.html")
    show(dock, outcome.layer())
    layout, _ = printed(dock)
    texts += [item.text() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)]
    texts += finding_texts(read_record(outcome.layer()).finding)
    texts += [*report_texts(outcome["REPORT"]), *outcome.feedback.warnings]
    assert sum("«" in text for text in texts) > 10
    assert not {text: words for text in texts if (words := bare_words(text))}


def test_every_template_is_whole_and_can_be_found(catalogue):
    assert catalogue.faults == []


@pytest.mark.parametrize(
    "code",
    [
        'tr(" and ")',
        'tr(", by {time}", time=1)',
        'tr("Patch {0}")',
        'tr(f"Patch {number}")',
        'tr("Patch" + ending)',
        'NOTE = "Empty"; tr(NOTE)',
        "trn(singular, plural, 2)",
        'tr("{n} rows", n=2); trn("{n} row", "{n} rows", 2)',
    ],
)
def test_a_template_that_cannot_be_translated_is_refused(translations, code):
    catalogue = translations.Catalogue()
    catalogue.read('NOUN = translatable("Rows"); tr(NOUN); tr("Row {row}", row=1)', "good.py")
    assert catalogue.faults == []
    catalogue.read(code, "bad.py")
    assert catalogue.faults[0].startswith("bad.py")


CODE = 'tr("“{layer}” is empty."); trn("{n:,} patch", "{n:,} patches", 2); tr("Not yet")'
POLISH = {
    "“{layer}” is empty.": ["„{layer}” jest pusta."],
    "{n:,} patches": ["{n:,} płat", "{n:,} płaty", "{n:,} płatów"],
}


def catalogue_of(translations, code):
    catalogue = translations.Catalogue()
    catalogue.read(code, "example.py")
    return catalogue


def translated_file(translations, path, forms):
    """As Qt Linguist leaves it."""
    translations.update(path, catalogue_of(translations, CODE))
    tree = ElementTree.parse(path)
    for message in tree.iter("message"):
        if own := forms.get(message.findtext("source")):
            translation = message.find("translation")
            translation.clear()
            if message.get("numerus") == "yes":
                for form in own:
                    ElementTree.SubElement(translation, "numerusform").text = form
            else:
                translation.text = own[0]
    tree.write(path, encoding="utf-8")
    return path


@pytest.mark.skipif(not shutil.which("lrelease"), reason="`make setup` installs lrelease")
def test_a_merged_and_compiled_file_is_loaded_with_its_plurals(translations, tmp_path, monkeypatch):
    (tmp_path / "i18n").mkdir()
    path = translated_file(translations, tmp_path / "i18n" / "lima_pl.ts", POLISH)
    assert translations.update(path, catalogue_of(translations, f'{CODE}; tr("New")')) == []
    translations.compile_all([path])
    monkeypatch.setattr(resources, "FOLDER", tmp_path)
    monkeypatch.setattr(QgsApplication, "locale", lambda: "pl_PL")
    plugin = LimaPlugin(None)
    try:
        assert tr("“{layer}” is empty.", layer="lasy") == "„lasy” jest pusta."
        counts = [trn("{n:,} patch", "{n:,} patches", n) for n in (1, 3, 5, 22)]
        assert counts == ["1 płat", "3 płaty", "5 płatów", "22 płaty"]
        assert tr("Not yet") == "Not yet"
    finally:
        plugin.unload()
    assert trn("{n:,} patch", "{n:,} patches", 1) == "1 patch"


def test_a_translation_outlives_its_source_but_may_not_lose_a_figure(translations, tmp_path):
    path = translated_file(translations, tmp_path / "lima_pl.ts", POLISH)
    translations.update(path, catalogue_of(translations, 'tr("New")'))
    assert len(ElementTree.parse(path).findall(".//translation[@type='vanished']")) == 2
    translated_file(translations, path, {"“{layer}” is empty.": ["„{warstwa}” jest pusta."]})
    (fault,) = translations.update(path, catalogue_of(translations, CODE))
    assert "{warstwa}" in fault
