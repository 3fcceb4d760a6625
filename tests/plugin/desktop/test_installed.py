"""The built ZIP in a clean profile, the demo, and the pip package."""

import configparser
import json
import re
import shlex
import shutil
import subprocess
import sys
import zipfile

import layers
import pytest
from layers import ROOT
from qgis.PyQt.QtGui import QColor, QImage

import lima_algorithms as lima
from lima_algorithms.plots.palette import CLASS_COLOURS


def call(*command, **options):
    done = subprocess.run(
        list(map(str, command)), capture_output=True, text=True, timeout=240, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def examples(language):
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    return [
        code
        for page in pages
        for code in re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S)
    ]


def test_the_zip_holds_the_plugin_and_no_clutter(profile):
    (archive,) = profile.folder.glob("lima-*.zip")
    names = zipfile.ZipFile(archive).namelist()
    assert {"lima/LICENSE", "lima/metadata.txt", "lima/resources/icon.svg"} <= set(names)
    assert not [
        name for name in names if not name.startswith("lima/") or re.search("pycache|tests/", name)
    ]
    metadata = configparser.ConfigParser()
    metadata.read(profile.plugin / "metadata.txt")
    assert metadata["general"]["version"] == lima.__version__


def test_the_demo_leaves_a_styled_layer_a_map_and_a_report(scripts, tmp_path):
    from demo import demo

    demo(tmp_path)
    assert layers.opened(tmp_path / "soho.gpkg").renderer().type() == "RuleRenderer"
    image, red = QImage(str(tmp_path / "soho.png")), QColor(CLASS_COLOURS["High-High"]).rgb()
    assert sum(image.pixel(x, y) == red for x in range(0, 1000, 2) for y in range(0, 800, 2)) > 100
    assert "Of 324 points tested" in (tmp_path / "soho.html").read_text(encoding="utf-8")


def test_qgis_process_fails_with_a_message_and_no_traceback(profile):
    done = profile.run("lima:local", INPUT=layers.SAMPLES, MARKS="height", OUTPUT="never.gpkg")
    assert done.returncode
    assert "has no field" in done.stderr
    assert "Traceback" not in done.stderr + done.stdout


def test_the_plugin_loads_without_its_optional_libraries(profile):
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['scipy', 'shapely', 'networkx', "
        "'matplotlib']));"
        "from qgis.core import QgsApplication as A; app = A([], False); app.initQgis();"
        "import lima, lima.lima_qgis.desktop.menu; plugin = lima.classFactory(None);"
        "plugin.initProcessing(); print(len(plugin.provider.algorithms()))"
    )
    assert call(sys.executable, "-c", code, cwd=profile.plugin.parent).split()[-1] == "10"


def test_the_desktop_from_sample_menu_to_unloading(profile, tmp_path):
    seen_file = tmp_path / "seen.json"
    from throwaway_profile import qgis_program

    program = qgis_program("qgis")
    options = ["--nologo", "--noversioncheck", "--profiles-path", profile.folder]
    script = ROOT / "tests" / "support" / "desktop_check.py"
    environment = {**profile.environment(), "LIMA_SEEN": str(seen_file), "QT_QPA_PLATFORM": "xcb"}
    call("xvfb-run", "-a", program, *options, "--code", script, cwd=tmp_path, env=environment)
    seen = json.loads(seen_file.read_text())
    assert not seen["errors"]
    assert seen["marks"] == [f"h{hour:02}" for hour in range(24)]
    assert seen["layers"] == [
        "h00 to h23: high or low, along streets",
        "h00 to h23: patches",
        "h00 to h23: unusual distances",
        "simulated_curves",
        "soho_streets",
    ]
    again = seen["again"]
    assert again["loaded"] == ["scipy.spatial", "matplotlib"]
    assert again["menu"][0] == "Suggested for “simulated_forest”"
    assert (again["given"], again["in view"]) == ([["height"], 199, None], True)
    assert re.search(r" \d+ patch(es)? before; .+ within species\.$", again["sentence"])
    assert seen["relations"] == 1
    assert "It is the first of " in seen["message"]
    assert seen["opened on"] in seen["message"]
    assert seen["longleaf"] == ["EPSG:32616", []]
    assert seen["batch"] == ["RuleRenderer"] * 2
    assert "than chance would give" in seen["sentence"]
    assert (
        seen["loaded"].pop("canvas items")
        > seen["unloaded"].pop("canvas items")
        == seen["items before"]
    )
    assert all(seen["loaded"].values())
    assert not any(seen["unloaded"].values())
    assert seen["tool"] != "PickTool"


def test_the_manuals_qgis_process_examples(profile, tmp_path):
    shutil.copy(layers.SAMPLES, tmp_path)
    commands = [code for code in examples("sh") if code.startswith("qgis_process run")]
    assert commands
    for command in commands:
        words = shlex.split(command.replace("\\\n", " "))
        call(profile.command("")[0], *words[1:], cwd=tmp_path, env=profile.environment())
        (output,) = (word.removeprefix("OUTPUT=") for word in words if word.startswith("OUTPUT="))
        assert layers.opened(tmp_path / output).featureCount()


def test_the_manuals_python_examples(tmp_path, monkeypatch, capsys):
    shutil.copy(layers.SAMPLES, tmp_path)
    monkeypatch.chdir(tmp_path)
    namespace = {}
    assert examples("python")
    for code in examples("python"):
        exec(code, namespace)
        assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)


@pytest.mark.parametrize("way", ["folder", "wheel", "git"])
def test_pip_installs_the_core_alone(way, tmp_path):
    source, target, pip = tmp_path / "source", tmp_path / "target", [sys.executable, "-m", "pip"]
    shutil.copytree(
        ROOT,
        source,
        ignore=shutil.ignore_patterns(".*", "build", "dist", "*.egg-info", "__pycache__"),
    )
    what = source
    if way == "wheel":
        call(*pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, source, cwd=tmp_path)
        (what,) = tmp_path.glob("*.whl")
    if way == "git":
        git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for step in (["init"], ["add", "."], ["commit", "-m", "test"]):
            call(*git, *step, cwd=source)
        what = f"git+{source.as_uri()}"
    call(*pip, "install", "--no-deps", "--target", target, what, cwd=tmp_path)
    assert [path.name for path in target.iterdir() if path.suffix != ".dist-info"] == [
        "lima_algorithms"
    ]
    code = (
        "import sys; sys.modules.update(dict.fromkeys(['qgis', 'PyQt5', 'shapely', 'networkx']));"
        "import lima_algorithms as lima; line = lima.Network.from_lines([[(0, 0), (1, 1)]]);"
        "made = lima.simulate('II', network=line, intensity=99);"
        "print(lima.local_test(made.points, made.marks, network=line).p.min())"
    )
    assert call(sys.executable, "-c", code, cwd=target).strip() == "0.001"


def test_a_shipped_model_runs_from_qgis_process(profile, tmp_path):
    names = ("global:Function", "local:Points", "local:Ranges", "extract:Significant")
    outputs = {name: tmp_path / f"{name.split(':')[1]}.gpkg" for name in names}
    pines = f"{layers.SAMPLES}|layername=longleaf_pines"
    done = profile.run("lima:paperworkflow", INPUT=pines, MARKS="diameter", **outputs)
    assert done.returncode == 0, done.stderr
    points = layers.opened(outputs["local:Points"])
    assert points.renderer().type() == "RuleRenderer"
    flagged = sum(layers.column(points, "lima_sig"))
    assert layers.opened(outputs["extract:Significant"]).featureCount() == flagged > 0
