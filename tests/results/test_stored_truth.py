"""Runs that were stored when a very thin layer could make the exact waves wrong."""

import json
import shutil
from pathlib import Path

import pytest
import xarray as xr

import enor
from enor.jobs import Job
from enor.results import trust_verdict
from tests.references.problems import SMALL

GLUED = Path(__file__).parent / "stored" / "format-4-glued"


def test_a_run_that_was_fitted_to_wrong_waves_opens_whole_and_says_so():
    run = enor.load_run(GLUED)
    xr.testing.assert_identical(run.predictions, xr.load_dataset(GLUED / "predictions.nc"))
    assert run.draws["posterior"].sizes["draw"] == run.summary["draws"]
    assert (run.summary["trust"], run.summary["wrong_truth"]) == ("poor", "training")
    assert "simulated this bar wrongly" in trust_verdict(run.summary).advice


def test_it_gets_no_further_draws(pool, tmp_path):
    with pytest.raises(enor.EnorError, match="Make a new run"):
        Job.resume(shutil.copytree(GLUED, tmp_path / "run"), pool, draws=100)


@pytest.mark.slow
def test_a_run_that_was_only_tested_on_wrong_waves_is_tested_again(finish, pool):
    layers = [(0.2, 1, 1), (0.2, 0.25, 1)] * 50
    layers[61] = (0.0002, 0.001, 1)  # beyond the end of the training bar, and in the packets' way
    made = finish(SMALL.replace({"bar": {"microstructure": "table", "layers": layers}}))
    assert "wrong_truth" not in enor.load_run(made.folder).summary
    (made.folder / "summary.json").write_text(json.dumps(made.summary | {"format_version": 4}))
    assert enor.load_run(made.folder).summary["wrong_truth"] == "tests"

    Job.resume(made.folder, pool).wait()
    again = enor.load_run(made.folder)
    assert "wrong_truth" not in again.summary
    assert again.summary["packet_relative_crps"] == pytest.approx(made.summary["packet_relative_crps"])
    xr.testing.assert_equal(again.draws["posterior"], made.draws["posterior"])
