"""The page as an output: from a background task, from qgis_process, and from a model."""

import subprocess

import layers
import processing
import pytest
from exploring import settle
from layers import MEMORY, SAMPLES
from qgis.core import (
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtTest import QTest


def sample(name):
    return f"{SAMPLES}|layername={name}"


RUNS = {
    "local": {"INPUT": sample("simulated_districts"), "MARKS": "cases", "POPULATION": "people"},
    "events": {"INPUT": sample("simulated_thefts"), "NETWORK": sample("soho_streets")},
    "changes": {"INPUT": sample("simulated_burglaries"), "TIME_FIELD": "date"},
}


def text_of(path):
    done = subprocess.run(["pdftotext", "-raw", path, "-"], capture_output=True, check=True)
    return " ".join(done.stdout.decode().split())


def from_the_dock(dock, algorithm, given, path):
    extras = {"local": ["RANGES"], "events": ["CORRIDORS"]}.get(algorithm, [])
    outputs = dict.fromkeys(["OUTPUT", "PATCHES", *extras], MEMORY)
    processing.runAndLoadResults(f"lima:{algorithm}", {**given, **outputs})
    settle(dock)
    dock.save_page(str(path))
    assert dock.view.finding.patches
    assert "Close-up of 1" in text_of(path)
    return text_of(path)


@pytest.mark.parametrize("algorithm", RUNS)
def test_qgis_process_prints_what_the_desktop_does(dock, profile, tmp_path, algorithm):
    given, page = {**RUNS[algorithm], "PERMUTATIONS": 99}, tmp_path / "run.pdf"
    done = profile.run(f"lima:{algorithm}", **given, OUTPUT=tmp_path / "run.gpkg", PDF=page)
    assert done.returncode == 0, done.stderr
    assert text_of(page) == from_the_dock(dock, algorithm, given, tmp_path / "dock.pdf")


def test_a_background_task_prints_it_again_and_again(dock, project, tmp_path):
    """In degrees, because the map then has a CRS of its own, which must outlive the thread."""
    events = layers.reprojected(layers.opened(sample("simulated_burglaries")), "EPSG:4326")
    given = {"INPUT": project.addMapLayer(events).id(), "TIME_FIELD": "date", "PERMUTATIONS": 99}
    pages = [tmp_path / "first.pdf", tmp_path / "second.pdf"]
    for page in pages:
        context, feedback, ended = QgsProcessingContext(), QgsProcessingFeedback(), []
        context.setProject(project)
        algorithm = QgsApplication.processingRegistry().algorithmById("lima:changes")
        parameters = {**given, "OUTPUT": MEMORY, "PDF": str(page)}
        task = QgsProcessingAlgRunnerTask(algorithm, parameters, context, feedback)
        task.executed.connect(lambda succeeded, _, ended=ended: ended.append(succeeded))
        QgsApplication.taskManager().addTask(task)
        while not ended:
            QTest.qWait(20)
        assert ended == [True], feedback.textLog()
    assert set(map(text_of, pages)) == {
        from_the_dock(dock, "changes", given, tmp_path / "dock.pdf")
    }


def test_the_weekly_model_ends_in_the_page(dock, profile, tmp_path):
    outputs = {"check:Page": tmp_path / "week.pdf", "check:Places": tmp_path / "places.gpkg"}
    done = profile.run("lima:weeklycheck", **RUNS["changes"], **outputs)
    assert done.returncode == 0, done.stderr
    weekly = {**RUNS["changes"], "STEP": 3, "ONGOING": True}
    said = text_of(tmp_path / "week.pdf")
    assert "3 June 2024" in said
    assert said == from_the_dock(dock, "changes", weekly, tmp_path / "dock.pdf")
