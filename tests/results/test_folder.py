import json
import shutil

import pytest

import enor


@pytest.fixture
def copy(small_run, tmp_path):
    return shutil.copytree(small_run.folder, tmp_path / "run")


@pytest.mark.parametrize("name", ["settings.toml", "summary.json", "posterior.nc", "predictions.nc"])
def test_a_damaged_file_is_named(copy, name):
    (copy / name).write_bytes(b"= " + (copy / name).read_bytes()[:300])
    with pytest.raises(enor.EnorError, match=name):
        enor.load_run(copy)


def test_a_newer_format_is_refused(copy):
    summary = json.loads((copy / "summary.json").read_text())
    (copy / "summary.json").write_text(json.dumps(summary | {"format_version": 99}))
    with pytest.raises(enor.EnorError, match="newer"):
        enor.load_run(copy)


def test_a_folder_that_is_no_run_is_refused(tmp_path):
    with pytest.raises(enor.EnorError, match="not a run folder"):
        enor.load_run(tmp_path)
