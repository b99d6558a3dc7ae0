import tomllib
from pathlib import Path

import pytest

from enor import Settings
from enor.settings import earlier_defaults_in

STORED = Path(__file__).parents[1] / "results" / "stored" / "format-1" / "l_gp_2" / "settings.toml"
AUTOMATIC = ("grid.horizon", "training.window", "training.ramp_start")
BAR = {"bar.e2": 0.16, "bar.layer_size": 0.25, "bar.length": 20} | dict.fromkeys(AUTOMATIC, "auto")


def of_format_1(changes):
    sections = tomllib.loads(STORED.read_text(encoding="utf-8"))
    return Settings(
        {f"{name}.{key}": value for name in sections for key, value in sections[name].items()} | changes
    )


def test_stored_settings_keep_the_grid_and_the_loads_that_they_had():
    old = of_format_1(BAR)
    assert [old.number(key) for key in AUTOMATIC] == [1.2, 2, 15]
    assert Settings(tomllib.loads(old.to_toml())) == old
    assert [Settings(BAR).number(key) for key in AUTOMATIC] == pytest.approx([1.5, 3, 22.5], rel=0.01)


def test_a_stored_inferred_l_gp_is_still_sampled_with_the_rest():
    assert of_format_1({"model.l_gp": "infer"})["model.rules"] == 1


def test_settings_whose_run_is_the_same_need_no_old_rules():
    assert of_format_1({})["model.rules"] == 2


def test_a_stored_long_table_keeps_its_mean_cell():
    layers = [(1, 1 + i % 5 + i / 20, 1) for i in range(20)]
    assert of_format_1({"bar.microstructure": "table", "bar.layers": layers})["model.rules"] == 1


def test_a_script_finds_the_run_that_it_made_with_the_earlier_recipe():
    asked = Settings(preset="long-range")
    then = {"model": {"field_shape": "plain", "short_waves": "fitted", "regularisation": 1e-9}}
    then |= {"grid.horizon_cells": 6, "training.bars": "one", "prediction.small_errors": "none"}
    stored = asked.replace(then)
    assert asked.replace(earlier_defaults_in(stored, asked)) == stored
    assert earlier_defaults_in(asked.replace({"training.bars": "one"}), asked) == {}
