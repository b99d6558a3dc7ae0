import csv
import shutil

import numpy as np
import pytest
import xarray as xr

import enor
from enor.jobs import SweepJob, resume_job
from enor.jobs.sweep_job import coarse_to_fine
from enor.prediction.jackknife import standard_error, with_shifts
from enor.prediction.scores import Ensemble, scores_of
from enor.results import load_sweep, rank
from tests.references.problems import SMALL


def test_each_run_equals_the_same_run_made_alone(small_sweep, small_run):
    xr.testing.assert_identical(small_sweep.runs[10].draws, small_run.draws)
    xr.testing.assert_identical(small_sweep.runs[10].predictions, small_run.predictions)


def test_the_table_has_a_row_for_each_run(small_sweep):
    with (small_sweep.folder / "sweep.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert [float(row["l_gp"]) for row in rows] == [10, 0.5]
    for row in rows:
        summary = enor.load_run(small_sweep.folder / f"l_gp_{float(row['l_gp']):g}").summary
        for name in ("ln_sigma_gp", "training_crps", "r_hat_max"):
            assert float(row[name]) == pytest.approx(summary[name])
        assert 0 < float(row["training_crps_error"]) < float(row["training_crps"])


@pytest.mark.slow
def test_adding_a_value_computes_only_that_value(small_sweep, pool, tmp_path):
    folder = shutil.copytree(small_sweep.folder, tmp_path / "sweep")
    written = {path: path.stat().st_mtime_ns for path in folder.glob("l_gp_*/*")}
    SweepJob(SMALL, [2], folder, pool).wait()
    assert sorted(load_sweep(folder).runs) == [0.5, 2, 10]
    assert {path: path.stat().st_mtime_ns for path in written} == written
    with pytest.raises(enor.EnorError, match=r"another bar\.e2"):
        SweepJob(SMALL.replace({"bar.e2": 0.3}), [3], folder, pool)


@pytest.mark.slow
def test_a_stopped_sweep_resumes(small_sweep, pool, tmp_path):
    job = SweepJob(SMALL, [0.5, 10], tmp_path, pool)
    while not job.result.runs:
        assert not job.wait(0.02)
    job.stop()
    job.wait()
    assert load_sweep(tmp_path).status == "stopped"
    resume_job(tmp_path, pool).wait()
    xr.testing.assert_identical(load_sweep(tmp_path).scores, small_sweep.scores)


def test_the_ends_come_first_and_then_the_middle():
    assert coarse_to_fine([1, 2, 4, 8, 16]) == [16, 1, 4, 8, 2]


def test_the_error_of_a_score_is_its_scatter_between_ensembles():
    rng, repeats = np.random.default_rng(0), 150
    truth = np.full((1, 3), 1.5)
    known = xr.Dataset({"training_dns": (("load", "x_training"), truth)})
    scores, errors = [], []
    for _ in range(repeats):
        curves = rng.normal(size=(100, 1, 1)) * np.ones((1, 3))
        scores.append(scores_of("training", Ensemble(curves), truth)["training_crps"])
        shifts = with_shifts(known, {i: {"training": curve} for i, curve in enumerate(curves)})
        errors.append(standard_error(shifts["training_crps_shift"].values))
    assert np.sqrt(np.mean(np.square(errors))) == pytest.approx(np.std(scores), rel=4 / np.sqrt(2 * repeats))


def test_ties_are_judged_by_the_error_of_the_difference():
    shared, own = np.resize([0.1, -0.1], 10), np.resize([0.01, 0.01, -0.01, -0.01], 10)
    scores = xr.Dataset(
        {
            "crps": ("l_gp", [1.0, 1.05, 1.05]),
            "crps_shift": (("l_gp", "group"), [shared, shared + own, shared]),
        },
        coords={"l_gp": [1, 2, 4]},
    )
    assert rank(scores, "crps")[:2] == (1, (1, 2))
