import shlex

import pytest

from enor import Settings
from enor_app.cli import parser
from enor_app.cli.options import settings_from
from enor_app.session.downloads import command_for
from tests.references.problems import SMALL

QUIET = "tab=Learn&"  # this tab asks for no stops


@pytest.mark.parametrize("rows", [2, 500])
def test_a_table_survives_a_reload_and_a_restart(host, make_host, opened, rows):
    table = "thickness,modulus\n" + "".join(f"{1 + i % 7 / 7},{1 + i % 2}\n" for i in range(rows))
    page = opened(host, QUIET + "preset=quick").upload("upload-table", ("mine.csv", table.encode()))
    assert len(page.settings["bar.layers"]) == rows
    assert len(page.address) < 2500
    again = opened(make_host(), page.address)
    assert (again.visit.state, again.problems) == (page.visit.state, [])
    assert "What was read from mine.csv" in again.use("Overview").text("content")


def test_the_command_gives_the_settings_of_the_controls():
    settings = SMALL.replace(
        {"bar.microstructure": "table", "bar.layers": [(1, 2, 3), (2, 1, 1)], "model.sigma_bounds": [-3, -1]}
    )
    assert settings_from(parser().parse_args(shlex.split(command_for("quick", settings))[1:])) == settings


def test_a_bad_link_keeps_what_is_valid_and_names_the_rest(host, opened):
    page = opened(host, QUIET + "model.l_gp=-1&bar.seed=3&preset=../x&model.gama=2")
    assert page.settings == Settings({"bar.seed": 3})
    for words in ("Correlation length l_gp", "preset", "Did you mean"):
        assert words in page.problems[0]


def test_a_bare_link_to_a_run_brings_its_settings(host, opened):
    assert opened(host, "run=small").settings == SMALL
    page = opened(host, QUIET + "run=small&model.l_gp=5")
    assert page.settings == Settings({"model.l_gp": 5})
    assert page.use("Show your last run").settings == SMALL


@pytest.mark.parametrize(
    ("query", "settings"),
    [
        ("", Settings({"bar.microstructure": "random"}, preset="long-range")),
        ("preset=default", Settings()),
        ("model.l_gp=5", Settings({"model.l_gp": 5})),
    ],
)
def test_only_an_address_that_names_nothing_opens_the_first_screen(host, opened, query, settings):
    page = opened(host, QUIET + query)
    assert page.settings == settings
    assert opened(host, page.address).settings == settings


def test_a_visitor_can_name_no_path(host, opened, small_run, tmp_path):
    for name in ("../runs/small", str(small_run.folder), "..", "small/..", "example:../presets"):
        page = opened(host, f"{QUIET}run={name}")
        assert page.visit.view.run == ""
        assert "no run of the name" in page.problems[0]
    path = tmp_path / "layers.csv"
    path.write_text("thickness,modulus\n1,1\n1,77\n")
    for query in (f"bar.microstructure=table&bar.table={path}", f"input={path}", "input=table-../../layers"):
        page = opened(host, QUIET + query)
        assert "upload" in page.problems[0]
        assert page.use("Advanced").send("bar.table", str(path)).settings["bar.layers"] == ()
