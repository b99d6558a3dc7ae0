import shlex
import shutil
from urllib.parse import parse_qsl

import pytest

from enor import Settings
from enor_app.cli import parser
from enor_app.commands.options import settings_from
from enor_app.form import Form
from enor_app.takeaway import command_for
from tests.references.problems import SMALL


@pytest.fixture
def lab(make_lab, small_run, tmp_path):
    shutil.copytree(small_run.folder, tmp_path / "runs" / "small")
    return make_lab()


@pytest.mark.parametrize("rows", [2, 500])
def test_a_table_survives_a_reload(lab, opened, rows):
    visit = opened(lab, {"preset": "quick"})
    visit.enter(
        {
            "bar.microstructure": "table",
            "bar.layers": tuple((1 + i % 7 / 7, 1.0 + i % 2, 1.0) for i in range(rows)),
        }
    )
    assert len(visit.address()) < 2500
    again = opened(lab, dict(parse_qsl(visit.address()[1:])))
    assert (again.form.settings, again.problem) == (visit.form.settings, "")


def test_the_command_gives_the_settings_of_the_controls():
    settings = SMALL.replace(
        {"bar.microstructure": "table", "bar.layers": [(1, 2, 3), (2, 1, 1)], "model.sigma_bounds": [-3, -1]}
    )
    assert settings_from(parser().parse_args(shlex.split(command_for("quick", settings))[1:])) == settings


def test_a_bad_link_keeps_what_is_valid_and_names_the_rest(lab, opened):
    visit = opened(lab, {"model.l_gp": "-1", "bar.seed": "3", "preset": "../x", "model.gama": "2"})
    assert visit.form.settings == Settings({"bar.seed": 3})
    for words in ("model.l_gp", "preset", "Did you mean model.gamma"):
        assert words in visit.problem


def test_a_bare_link_to_a_run_brings_its_settings(lab, opened):
    visit = opened(lab, {"run": "small"})
    assert visit.form.settings == SMALL
    visit.enter({"model.l_gp": "5"})
    assert visit.departures == ["model.l_gp"]


def test_a_visitor_can_name_no_path(lab, opened, small_run, tmp_path):
    for name in ("../runs/small", str(small_run.folder), "..", "small/..", "example:../presets"):
        visit = opened(lab, {"run": name})
        assert visit.run is None
        assert "no run of the name" in visit.problem
    (tmp_path / "layers.csv").write_text("thickness,modulus\n1,1\n1,77\n")
    visit = opened(lab, {"bar.microstructure": "table", "bar.table": str(tmp_path / "layers.csv")})
    assert "upload" in visit.problem
    visit.enter({"bar.table": str(tmp_path / "layers.csv")})
    assert visit.form.settings == Settings()


def test_a_bad_entry_blocks_run_until_it_is_mended_or_disabled(lab, opened):
    visit = opened(lab, {"bar.microstructure": "random"})
    visit.enter({"bar.disorder": "2"})
    visit.start()
    assert not visit.watch.busy
    assert list(visit.form.faults) == ["bar.disorder"]
    visit.enter({"bar.microstructure": "periodic"})
    assert not visit.problem


def test_a_preset_leaves_the_bar_and_l_gp_alone():
    own = {"bar.microstructure": "random", "model.l_gp": 2}
    form = Form("default", own | {"sampler.draws": 77})
    form.choose_preset("quick")
    assert form.settings == Settings(own, preset="quick")
