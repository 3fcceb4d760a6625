"""A finding's cautions, advice and buttons come from its messages' data, not from their wording."""

from qgis.core import QgsProcessingFeedback

from lima.lima_algorithms.support import Distance, Remedy, caution, hint, note, tr, warning
from lima.lima_qgis.common.dialog import Dialog, Parameter
from lima.lima_qgis.common.log import Log
from lima.lima_qgis.findings.finding import Finding
from lima.lima_qgis.findings.remedies import with_messages

PARAMETERS = {
    "transform": Parameter("TRANSFORM", "Scale", "enum", {"none": "As given", "rank": "Ranks"}),
    "marks": Parameter("MARKS", "Value", "field", takes_several=True),
}


def finding_of(*messages):
    dialog = Dialog(PARAMETERS, {"lima:changes": "Change"}, unit="m")
    log = Log(QgsProcessingFeedback(), dialog)
    log.say(*messages)
    return with_messages(Finding("Headline.", []), log)


def test_each_weight_has_its_place_and_is_said_once():
    skewed = caution("Skewed. Very.", tr("Set `transform=rank`."))
    finding = finding_of(note("Noted."), warning("Far."), hint("Try."), skewed, skewed)
    assert finding.cautions == ["Skewed. Very. Set “Scale” (TRANSFORM) to “Ranks” (1)."]
    assert finding.facts == ["Skewed. Very."]
    assert (finding.lines, finding.advice) == (["Far."], ["Try."])
    assert finding.remedies == []


def test_buttons_take_the_dialogs_values_and_skip_what_it_lacks():
    remedies = (
        Remedy({"transform": "rank", "marks": "size"}),
        Remedy({"time_field": "year"}, algorithm="lima:changes"),
        Remedy({"transform": "log"}),
        Remedy({"poisson": True}),
        Remedy(choose="boundary"),
    )
    buttons = finding_of(hint("Try.", *remedies)).remedies_for("Try.")
    assert [(button.label, button.changes) for button in buttons] == [
        ("Scale: Ranks; Value: size", {"TRANSFORM": 1, "MARKS": ["size"]}),
        ("Change…", {"TIME_FIELD": "year"}),
    ]


def test_buttons_share_a_label_only_if_they_do_the_same():
    plain, ranked = Remedy(choose="marks"), Remedy({"transform": "rank"}, "marks")
    finding = finding_of(hint("Try.", plain, ranked), hint("Or.", ranked, plain))
    labels = [button.label for button in finding.remedies]
    assert labels == ["Value…", "Value (2)…", "Value (2)…", "Value…"]


def test_a_users_text_is_never_taken_for_a_setting():
    fact = tr("{field} ends at {reach}.", field="`marks`", reach=Distance(12))
    assert finding_of(warning(fact)).lines == ["`marks` ends at 12 m."]
