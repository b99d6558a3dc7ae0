import pickle
from pathlib import Path

import numpy as np
import pytest

from enor import Settings, SettingsError
from enor.settings import PARAMETERS, preset_names
from enor.settings.kinds import as_text
from enor.settings.reference import reference_markdown
from enor.settings.values import differences
from tests.references.problems import SMALL


@pytest.mark.parametrize("settings", [SMALL, *(Settings(preset=name) for name in preset_names())])
def test_round_trips_through_toml_text_and_pickle(settings, tmp_path):
    (tmp_path / "s.toml").write_text(settings.to_toml())
    assert Settings.from_file(tmp_path / "s.toml") == settings
    assert Settings({key: as_text(value) for key, value in settings.items()}) == settings
    assert hash(pickle.loads(pickle.dumps(settings))) == hash(settings)


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("bar.disorder", 1, "from 0 to below 1"),
        ("bar.microstructure", "wavy", "periodic, random"),
        ("model.l_gp", "nan", "number"),
        ("model.l_gp", float("inf"), "number"),
        ("model.l_gp", -1, "number"),
        ("model.l_gp", 10**400, "number"),
        ("model.l_gp", [1], "number"),
        ("model.lgp", 1, "Did you mean model.l_gp"),
        ("disorder", 0.1, "Did you mean bar.disorder"),
        ("sampler.draws", 100.5, "whole number"),
        ("sampler.chains", True, "whole number"),
        ("model.sigma_bounds", "1,1", "2 different numbers"),
        ("model.sigma_bounds", "-1,-2", "ascending"),
        ("model.sigma_bounds", "0.05,0.2", "logarithms"),
        ("bar.length", 20.01, "multiple of grid.dx"),
        ("prediction.members", 10_000, "limit"),
    ],
)
def test_a_bad_setting_is_refused_by_name(key, value, words):
    with pytest.raises(SettingsError) as refusal:
        Settings({key: value})
    assert key in str(refusal.value)
    assert words in str(refusal.value)


def test_numpy_values_are_welcome():
    settings = Settings(
        {"model.l_gp": np.float32(2.5), "sampler.draws": np.int64(50), "training.sources": np.arange(1, 3)}
    )
    assert "l_gp = 2.5" in settings.to_toml()
    assert settings["training.sources"] == (1.0, 2.0)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_files_as_editors_save_them(encoding, tmp_path):
    (tmp_path / "s.toml").write_bytes("# für später\r\n[model]\r\nl_gp = 2.5\r\n".encode(encoding))
    assert Settings.from_file(tmp_path / "s.toml")["model.l_gp"] == 2.5


@pytest.mark.parametrize("part", [".a", ' . "a.\\""', ".'a'"])
def test_a_key_of_very_many_parts_is_refused_before_it_is_parsed(part, tmp_path):
    (tmp_path / "s.toml").write_text(f"bar{part * 500} = 1")
    with pytest.raises(SettingsError, match="a key has too many dots"):
        Settings.from_file(tmp_path / "s.toml")


def test_settings_without_effect_are_no_difference():
    assert differences(Settings(), Settings({"bar.seed": 4, "model.l_gp": 5})) == ["model.l_gp"]


def test_every_setting_has_a_label_and_a_sentence_of_help():
    assert all(parameter.label and parameter.doc.endswith(".") for parameter in PARAMETERS.values())


def test_the_reference_page_is_current():
    page = (Path(__file__).parents[2] / "docs" / "settings.md").read_text(encoding="utf-8")
    assert reference_markdown() in page, "paste the output of `enor settings` into docs/settings.md"
