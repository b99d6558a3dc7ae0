import time
from urllib.parse import parse_qsl

import pytest

from enor import Settings
from enor_app.laboratory import Laboratory
from enor_app.link import query_string
from enor_app.visit import Visit
from tests.references.problems import SMALL


@pytest.fixture
def lab(pool, small_run):
    return Laboratory(small_run.folder.parent, pool)


def opened(lab, arguments):
    visit = Visit(lab, arguments)
    while visit.run is None and visit.run_name is not None:
        time.sleep(0.02)
        visit.poll()
    return visit


def test_settings_round_trip_through_the_address(lab):
    settings = SMALL.replace(
        {"training.sources": [], "model.sigma_bounds": [-3, -1], "model.regularisation": 1e-9}
    )
    arguments = dict(parse_qsl(query_string("quick", settings, None)[1:], keep_blank_values=True))
    visit = Visit(lab, arguments)
    assert (visit.preset, visit.settings, visit.problem) == ("quick", settings, "")


def test_a_bad_link_keeps_what_is_valid_and_names_the_rest(lab):
    visit = Visit(lab, {"model.l_gp": "-1", "bar.seed": "3", "preset": "../x", "theme": "dark"})
    assert visit.settings == Settings({"bar.seed": 3})
    assert "model.l_gp" in visit.problem
    assert "preset" in visit.problem


def test_a_bare_link_to_a_run_brings_its_settings(lab, small_run):
    visit = opened(lab, {"run": small_run.folder.name})
    assert visit.settings == SMALL
    visit.enter({"model.l_gp": "5"})
    assert visit.departures == ["model.l_gp"]


def test_a_link_cannot_reach_outside_the_folder_of_runs(pool, small_run, tmp_path):
    for name in (f"../{small_run.folder.name}", str(small_run.folder), ".."):
        visit = opened(Laboratory(tmp_path, pool), {"run": name})
        assert visit.run is None
        assert "no run of the name" in visit.problem


def test_a_bad_entry_blocks_run_until_it_is_mended_or_disabled(lab):
    visit = Visit(lab, {"bar.microstructure": "random"})
    visit.enter({"bar.disorder": "2"})
    visit.start()
    assert not visit.running
    assert visit.faulty_keys == {"bar.disorder"}
    visit.enter({"bar.microstructure": "periodic"})
    assert not visit.problem


def test_a_preset_leaves_the_bar_and_l_gp_alone(lab):
    visit = Visit(lab, {"bar.microstructure": "random", "model.l_gp": "2", "sampler.draws": "77"})
    visit.choose_preset("quick")
    assert visit.settings == Settings(
        {"bar.microstructure": "random", "model.l_gp": 2}, preset="quick"
    )
