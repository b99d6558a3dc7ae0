import shlex
import shutil
from urllib.parse import parse_qsl

import pytest

from enor import Settings
from enor_app.cli import parser
from enor_app.cli.options import settings_from
from enor_app.session.downloads import command_for
from enor_app.session.form import Form
from tests.references.problems import SMALL


@pytest.fixture
def manager(make_manager, small_run, tmp_path):
    shutil.copytree(small_run.folder, tmp_path / "runs" / "small")
    return make_manager()


@pytest.mark.parametrize("rows", [2, 500])
def test_a_table_survives_a_reload(manager, opened, rows):
    session = opened(manager, {"preset": "quick"})
    session.enter(
        {
            "bar.microstructure": "table",
            "bar.layers": tuple((1 + i % 7 / 7, 1.0 + i % 2, 1.0) for i in range(rows)),
        }
    )
    assert len(session.address()) < 2500
    again = opened(manager, dict(parse_qsl(session.address()[1:])))
    assert (again.form.settings, again.problem) == (session.form.settings, "")


def test_the_command_gives_the_settings_of_the_controls():
    settings = SMALL.replace(
        {"bar.microstructure": "table", "bar.layers": [(1, 2, 3), (2, 1, 1)], "model.sigma_bounds": [-3, -1]}
    )
    assert settings_from(parser().parse_args(shlex.split(command_for("quick", settings))[1:])) == settings


def test_a_bad_link_keeps_what_is_valid_and_names_the_rest(manager, opened):
    session = opened(manager, {"model.l_gp": "-1", "bar.seed": "3", "preset": "../x", "model.gama": "2"})
    assert session.form.settings == Settings({"bar.seed": 3})
    for words in ("model.l_gp", "preset", "Did you mean model.gamma"):
        assert words in session.problem


def test_a_bare_link_to_a_run_brings_its_settings(manager, opened):
    session = opened(manager, {"run": "small"})
    assert session.form.settings == SMALL
    session = opened(manager, {"run": "small", "model.l_gp": "5"})
    assert (session.screen.key, "model.l_gp" in session.departures) == ("small", True)


@pytest.mark.parametrize(
    ("arguments", "settings"),
    [
        ({"tab": "Learn"}, Settings({"bar.microstructure": "random"}, preset="long-range")),
        ({"preset": "default"}, Settings()),
        ({"model.l_gp": "5"}, Settings({"model.l_gp": 5})),
    ],
)
def test_only_an_address_that_names_nothing_opens_the_first_screen(manager, opened, arguments, settings):
    session = opened(manager, arguments)
    assert session.form.settings == settings
    assert opened(manager, dict(parse_qsl(session.address()[1:]))).form.settings == settings


def test_messages_name_settings_as_the_controls_do(manager, opened):
    session = opened(manager, {"preset": "quick"})
    session.enter({"sampler.draws": "model.l_gp"})
    assert session.problem == "“Draws” must be a whole number from 10 to 100000, not 'model.l_gp'."
    assert session.in_words("Raise Draws (sampler.draws) to 800.") == "Raise Draws to 800."


def test_a_visitor_can_name_no_path(manager, opened, small_run, tmp_path):
    for name in ("../runs/small", str(small_run.folder), "..", "small/..", "example:../presets"):
        session = opened(manager, {"run": name})
        assert session.tracker.result is None
        assert "no run of the name" in session.problem
    (tmp_path / "layers.csv").write_text("thickness,modulus\n1,1\n1,77\n")
    session = opened(manager, {"bar.microstructure": "table", "bar.table": str(tmp_path / "layers.csv")})
    assert "upload" in session.problem
    before = session.form.settings
    session.enter({"bar.table": str(tmp_path / "layers.csv")})
    assert (session.form.settings, before["bar.layers"]) == (before, ())


def test_a_bad_entry_blocks_run_until_it_is_mended_or_disabled(manager, opened):
    session = opened(manager, {"bar.microstructure": "random"})
    session.enter({"bar.disorder": "2"})
    session.start()
    assert not session.tracker.busy
    assert list(session.form.faults) == ["bar.disorder"]
    session.enter({"bar.microstructure": "periodic"})
    assert not session.problem


def test_a_preset_leaves_the_bar_and_l_gp_alone():
    own = {"bar.microstructure": "random", "model.l_gp": 2}
    form = Form("default", own | {"sampler.draws": 77})
    form.choose_preset("quick")
    assert form.settings == Settings(own, preset="quick")


def test_a_preset_brings_its_own_l_gp_unless_the_visitor_chose_one():
    form = Form("default", {})
    form.choose_preset("long-range")
    assert form.settings == Settings(preset="long-range")
