"""lima:events: the list of junctions, and WEIGHT."""

from pathlib import Path

import numpy as np
import pytest
from layers import MEMORY, ORIGIN, column, floats, line_layer, make_layer, wkt_points
from published import found
from qgis.core import QgsProcessingException
from streets import grid

from lima.lima_qgis.explorer.texts import listings_of

NAMES = ["First", "Second", "Main", "Fourth", "Fifth", "Ash", "Cambie", "Elm", "Fir", "Oak"]


def crashes(xy, **columns):
    return make_layer("Point", wkt_points(np.array(xy) + ORIGIN), columns, name="crashes")


def in_town(**parameters):
    """Six slight crashes about Main and Cambie, two grave ones elsewhere, and one in a block."""
    xy = [(200, 400), (212, 401), (199, 385), (600, 600), (300, 200)]
    layer = crashes(xy, n=[1, 2, 3, 2, 1], cost=[1.0, 2.0, 3.0, 44.0, 5.0])
    streets = line_layer(np.array(grid(5, 200)), columns={"name": NAMES})
    return found(
        "events", layer, NETWORK=streets, COUNT_FIELD="n", TOP_JUNCTIONS=MEMORY, **parameters
    )


def test_junctions_are_ranked_and_named(tmp_path):
    outcome = in_town(REPORT=str(tmp_path / "report.html"))
    layer = outcome.layer("TOP_JUNCTIONS")
    assert list(column(layer, "name")) == ["Cambie and Main", "Fir and Fourth"]
    assert list(column(layer, "observed")) == [6, 2]
    assert list(column(layer, "expected")) == pytest.approx([8 / 21] * 2)
    assert "8 of the 9 crashes" in outcome.said
    assert "is Cambie and Main, with 6 crashes where 0.38" in outcome.said
    assert outcome.finding.junctions in listings_of(outcome.finding)
    assert "Fir and Fourth" in Path(outcome["REPORT"]).read_text(encoding="utf-8")


def test_harm_ranks_junctions_and_cells():
    outcome = in_town(WEIGHT="cost")
    assert list(column(outcome.layer("TOP_JUNCTIONS"), "harm")) == [44, 6]
    cells = {n: floats(column(outcome.layer(), f"lima_{n}")) for n in ("n", "harm", "e", "rank")}
    assert [cells[name].sum() for name in ("n", "harm", "e")] == pytest.approx([9, 55, 55])
    assert cells["harm"][cells["rank"].argmin()] == 11


def test_a_patch_of_harm_reports_plain_sums_in_any_unit():
    xy = np.random.default_rng(1).uniform(0, 1000, (600, 2))
    cost = np.where((xy < 350).all(axis=1), 6.0, 1.0)
    plain, dear = (
        found("events", crashes(xy, w=(cost * k).tolist()), WEIGHT="w") for k in (1, 1024)
    )
    inside = floats(column(dear.layer(), "lima_patch")) == 1
    harm = floats(column(dear.layer(), "lima_harm"))
    assert harm.sum() == pytest.approx(1024 * cost.sum())
    assert column(dear.layer("PATCHES"), "observed")[0] == pytest.approx(harm[inside].sum())
    assert dear.finding.patches[0].p == plain.finding.patches[0].p
    assert "of the harm" in dear.finding.lines[0]
    size = floats(column(dear.layer(), "lima_size"))
    here, rest = (harm[part].sum() / size[part].sum() for part in (inside, ~inside))
    assert column(dear.layer("PATCHES"), "rr")[0] == pytest.approx(here / rest)
    assert column(dear.layer("PATCHES"), "rr_low")[0] is None
    assert f"{harm[inside].sum():,.0f} units of harm" in dear.finding.patches[0].sentence
    assert "600 crashes were counted" in dear.said


def test_a_corridor_of_harm_keeps_its_count():
    along = np.array([(x, y) for y in range(0, 1000, 100) for x in range(35, 900, 100)] * 3)
    xy = np.vstack([along, along[:, ::-1]])
    layer = crashes(xy, w=np.where(xy[:, 1] == 400, 10.0, 1.0).tolist())
    streets = line_layer(np.array(grid(10, 100)))
    outcome = found("events", layer, NETWORK=streets, WEIGHT="w", SIZE=100, CORRIDORS=MEMORY)
    best = next(outcome.layer("CORRIDORS").getFeatures())
    assert (best["observed"], best["harm"]) == pytest.approx((27, 270))
    assert "270 of the 783 units of harm" in outcome.said


@pytest.mark.parametrize(("bad", "cause"), [(None, "no number"), (-9.0, "negative")])
def test_a_bad_weight_is_refused(bad, cause):
    xy = np.random.default_rng(1).uniform(0, 1000, (100, 2))
    with pytest.raises(QgsProcessingException, match=f"WEIGHT.*{cause}"):
        found("events", crashes(xy, w=[1.0] * 99 + [bad]), WEIGHT="w")


def test_one_grave_event_is_no_patch():
    xy = np.random.default_rng(2).uniform(0, 1000, (600, 2))
    layer = crashes(xy, w=[1.0] * 599 + [25.0])
    assert not found("events", layer, WEIGHT="w").finding.patches
    assert "one grave event" in found("events", layer, WEIGHT="w", POISSON=True).said


def test_junctions_need_streets():
    with pytest.raises(QgsProcessingException, match="NETWORK"):
        found("events", crashes([(0, 0), (5, 5)]), TOP_JUNCTIONS=MEMORY)
