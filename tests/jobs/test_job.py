import os
import time

import numpy as np
import psutil
import pytest
import xarray as xr

import enor
from enor.jobs import Job
from enor.results import GOOD, verdict
from tests.references.problems import SMALL

ENDLESS = SMALL.replace({"sampler.draws": 100_000, "prediction.members": 10_000})


def wait_for_draws(job, count):
    while job.result.summary["draws"] < count:
        assert not job.wait(0.05)


def test_equal_settings_give_equal_results_on_any_number_of_workers(small_run, tmp_path):
    alone = enor.calibrate(
        enor.Settings.from_file(small_run.folder / "settings.toml"), tmp_path / "run", workers=1
    )
    xr.testing.assert_identical(alone.draws, small_run.draws)
    xr.testing.assert_identical(alone.predictions, small_run.predictions)


def test_a_loaded_run_equals_the_live_one(small_run):
    loaded = enor.load_run(small_run.folder)
    assert (loaded.settings, loaded.summary) == (small_run.settings, small_run.summary)
    xr.testing.assert_identical(loaded.draws, small_run.draws)
    xr.testing.assert_identical(loaded.predictions, small_run.predictions)
    assert loaded.to_arviz().posterior["C"].shape == (4, 60, 25)


def test_pausing_and_stopping_keep_the_draws_of_an_undisturbed_run(pool, small_run, tmp_path):
    job = Job.start(ENDLESS, tmp_path, pool)
    wait_for_draws(job, 1)
    job.set_paused(True)
    time.sleep(1.5)
    before = job.progress
    time.sleep(0.7)
    assert job.progress == before
    job.set_paused(False)
    wait_for_draws(job, 60)
    job.stop()
    job.wait()

    stopped = enor.load_run(tmp_path)
    assert (stopped.summary["status"], stopped.summary["converged"]) == ("stopped", False)
    np.testing.assert_array_equal(stopped.draws["posterior"]["C"][:, :60], small_run.draws["posterior"]["C"])
    assert "packet_band" in stopped.predictions


def test_a_run_stopped_at_once_opens(pool, tmp_path):
    job = Job.start(SMALL.replace({"bar.e2": 0.3}), tmp_path, pool)
    job.stop()
    job.wait()
    assert verdict(enor.load_run(tmp_path)).headline == "Stopped"


@pytest.mark.slow
def test_a_dead_worker_is_replaced_and_changes_nothing(pool, small_run, tmp_path):
    job = Job.start(ENDLESS, tmp_path, pool)
    wait_for_draws(job, 1)
    tasks = pool.queue()
    psutil.Process(tasks.call(os.getpid)).kill()
    tasks.close()
    wait_for_draws(job, job.result.summary["draws"] + 1000)
    job.stop()
    job.wait()
    np.testing.assert_array_equal(
        job.result.draws["posterior"]["C"][:, :60], small_run.draws["posterior"]["C"]
    )


@pytest.mark.slow
def test_a_short_run_gets_its_turns_beside_an_endless_one(pool, finish, tmp_path):
    endless = Job.start(ENDLESS, tmp_path, pool)
    short = finish(SMALL.replace({"sampler.draws": 10, "sampler.tune": 0}))
    assert endless.active
    endless.stop()
    endless.wait()
    # With another job going, the files were encoded by a worker.
    loaded = enor.load_run(short.folder)
    assert loaded.summary["status"] == "finished"
    xr.testing.assert_identical(loaded.draws, short.draws)
    xr.testing.assert_identical(loaded.predictions, short.predictions)


def test_a_run_that_falls_short_says_which_setting_to_change(small_run):
    outcome = verdict(small_run)
    assert (small_run.summary["status"], small_run.summary["converged"]) == ("finished", False)
    assert "sampler.draws" in outcome.advice
    assert GOOD.lower() not in str(outcome).lower()


@pytest.mark.slow
@pytest.mark.parametrize("bounds", [(-5, -4), (-1.2, -1.19)])
def test_bounds_that_exclude_the_mode_still_mix(finish, bounds):
    run = finish(SMALL.replace({"model.sigma_bounds": bounds, "sampler.draws": 450, "sampler.tune": 60}))
    values = run.draws["posterior"]["ln_sigma_gp"].values
    assert bounds[0] <= values.min() < values.max() <= bounds[1]
    assert run.summary["converged"]
    assert "model.sigma_bounds" in verdict(run).advice


@pytest.mark.slow
def test_the_differential_evolution_base_step_converges(finish):
    assert finish(SMALL.replace({"sampler": {"base": "demetropolisz", "draws": 450, "tune": 60}})).summary[
        "converged"
    ]


@pytest.mark.parametrize("window", [1, 2], ids=["exactly zero", "nearly zero"])
def test_a_load_that_stays_in_the_collar_is_refused_by_name(finish, window):
    run = enor.load_run(finish(SMALL.replace({"training": {"ramp_start": 0, "window": window}})).folder)
    assert run.summary["status"] == "failed"
    assert "training.ramp_start" in verdict(run).advice


def test_unstable_realisations_are_counted_and_do_not_end_a_run(finish):
    summary = finish(SMALL.replace({"model.sigma_bounds": [-0.1, 3]})).summary
    assert summary["status"] == "finished"
    assert 0 < summary["unstable_realisations"] < summary["realisations"]
