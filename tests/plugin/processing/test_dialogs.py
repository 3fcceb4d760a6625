import itertools

import pytest
from qgis.core import QgsApplication, QgsProcessingParameterDefinition

from lima.lima_algorithms.support import tr
from lima.processing.base import LimaAlgorithm
from lima.processing.reading_settings import dialog_names
from lima.processing.topics import TOPICS

ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced


def algorithm(name):
    return QgsApplication.processingRegistry().algorithmById(f"lima:{name}")


def test_every_advanced_label_starts_with_its_topic_and_topics_stay_together():
    every = QgsApplication.processingRegistry().providerById("lima").algorithms()
    own = [one for one in every if isinstance(one, LimaAlgorithm)]
    assert len(own) >= 7
    for one in own:
        advanced = [each for each in one.parameterDefinitions() if each.flags() & ADVANCED]
        topics = {each.name(): each.description().partition(": ")[0] for each in advanced}
        assert not [name for name, topic in topics.items() if topic not in TOPICS], one.id()
        runs = [topic for topic, _ in itertools.groupby(topics.values())]
        assert runs == [topic for topic in TOPICS if topic in runs]


@pytest.mark.parametrize(("name", "most"), [("local", 7), ("events", 7), ("changes", 6)])
def test_the_first_screen_stays_short(name, most):
    main = [one for one in algorithm(name).parameterDefinitions() if not one.flags() & ADVANCED]
    assert len([one for one in main if not one.isDestination()]) <= most


def test_a_message_quotes_a_label_without_its_topic():
    local = algorithm("local")
    assert local.parameterDefinition("TREND_SCALE").description().startswith("Known causes: Scale")
    said = dialog_names(local).reword(tr("Lower `trend_scale`."))
    assert said == "Lower “Scale of the trend” (TREND_SCALE)."
    assert local.parameterDefinition("TREND_SCALE").metadata()["widget_wrapper"] == {"decimals": 4}


def test_events_are_not_called_curves():
    for one in algorithm("events").parameterDefinitions():
        words = [one.description(), one.help(), *(one.options() if one.type() == "enum" else [])]
        assert "curve" not in " ".join(words).lower()
