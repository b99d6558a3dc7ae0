import errno
import json
import multiprocessing
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest
import xarray as xr

import enor
from enor.execution import WorkerPool, processes
from enor.jobs import Job, Stage, finished_run, recorder, start_or_resume, warm_up_tasks
from enor.results import arviz_statistics, check_run
from enor.results.netcdf import import_netcdf_libraries
from tests.references.problems import SMALL, problem_of

LONGER = SMALL.replace({"sampler.draws": 400})


def completed(job):
    job.wait()
    assert job.result.summary["status"] == "finished", job.result.summary["error"]
    return enor.load_run(job.folder)


def assert_same(run, other):
    for group in ("posterior", "sample_stats", "warmup_posterior"):
        xr.testing.assert_identical(run.draws[group].dataset, other.draws[group].dataset)
    xr.testing.assert_identical(run.predictions, other.predictions)


@pytest.fixture(scope="module")
def unbroken(finish):
    return finish(LONGER)


@pytest.fixture
def copy(small_run, tmp_path):
    return shutil.copytree(small_run.folder, tmp_path / "run")


@pytest.mark.slow
def test_an_extended_run_equals_one_that_was_that_long_from_the_start(copy, pool, unbroken):
    assert_same(completed(Job.resume(copy, pool, draws=400)), unbroken)
    with pytest.raises(enor.SettingsError, match="at least the 400"):
        Job.resume(copy, pool, draws=100)


@pytest.mark.slow
@pytest.mark.parametrize("changes", [{"sampler.base": "demetropolisz"}, {"sampler.method": "single"}])
def test_steps_with_a_history_resume_exactly(changes, finish, pool):
    short, whole = (finish(SMALL.replace(changes | {"sampler.draws": draws})) for draws in (20, 50))
    assert_same(completed(Job.resume(short.folder, pool, draws=50)), whole)


def test_two_writers_cannot_share_a_run(pool, tmp_path):
    job = Job.start(LONGER, tmp_path, pool)
    job.set_paused(True)
    with pytest.raises(enor.EnorError, match="Another process"):
        Job.resume(tmp_path, pool)
    job.stop()
    job.wait()


def test_edited_settings_are_not_mixed_with_old_draws(copy, pool):
    (copy / "settings.toml").write_text(SMALL.replace({"model.gamma": 2}).to_toml())
    with pytest.raises(enor.EnorError, match=r"model\.gamma"):
        Job.resume(copy, pool, draws=100)


@pytest.mark.slow
def test_resuming_a_finished_run_notices_edited_settings_and_lost_predictions(copy, small_run):
    assert finished_run(copy).summary == small_run.summary
    (copy / "settings.toml").write_text(SMALL.replace({"prediction.members": 20}).to_toml())
    assert finished_run(copy) is None
    (copy / "settings.toml").write_text(SMALL.to_toml())
    (copy / "predictions.nc").write_text("lost")
    assert_same(enor.resume(copy), small_run)


@pytest.mark.slow
def test_a_full_disk_is_named_and_leaves_the_run_resumable(pool, unbroken, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    job = Job.start(LONGER, tmp_path, pool)
    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full)
        job.wait()
    assert job.result.summary["status"] == "failed"
    assert "No space left" in job.result.summary["error"]
    assert not check_run(tmp_path).damage
    assert_same(completed(Job.resume(tmp_path, pool)), unbroken)


def stored_draws(folder):
    summary = folder / "summary.json"
    return json.loads(summary.read_text())["draws"] if summary.exists() else 0


def work_and_tell(folder, stage):
    """Saves the draws at every chance, so that kills also land within writes."""
    throttled = recorder._Throttle.run
    recorder._Throttle.run = lambda self, force, runs: throttled(
        self, force or "draws" in self._action.__name__, runs
    )
    # Tasks run in this process, or most of the time would go to starting workers.
    processes._start_method, processes.Processes.run = "forkserver", lambda self, slot, task: task()
    with WorkerPool(1) as pool:
        job = start_or_resume(LONGER, folder, pool)
        while not job.wait(0.002):
            stage.value = list(Stage).index(job.progress.stage)


def kill_ten_times(folder, seed):
    """Runs in a process without threads, so that each attempt can be a fork with its code loaded."""
    import_netcdf_libraries()
    arviz_statistics()
    for task in warm_up_tasks():
        task()
    problem_of(LONGER).observations.norms()  # the exact waves
    rng, context, kept = np.random.default_rng(seed), multiprocessing.get_context("fork"), []
    set_up = Stage.SIMULATING, Stage.FITTING, Stage.EXPANDING, Stage.BURN_IN
    for target in (*set_up, *[Stage.SAMPLING] * 5, Stage.MEASURING):
        stage = context.Value("i", -1, lock=False)
        process = context.Process(target=work_and_tell, args=(folder, stage))
        process.start()
        # While sampling, a kill waits for new draws on disk, so that each attempt builds on the last.
        before = stored_draws(folder) if target is Stage.SAMPLING else -1
        while stage.value < list(Stage).index(target) or stored_draws(folder) <= before < 400:
            assert process.is_alive()
            time.sleep(0.02)
        time.sleep(rng.uniform(0, 0.1))
        process.kill()
        process.join()
        assert not (folder / "settings.toml").exists() or not check_run(folder).damage
        kept.append(stored_draws(folder))
    return kept


@pytest.mark.slow
def test_twenty_kills_at_random_moments_change_nothing(pool, unbroken, tmp_path):
    folders = tmp_path / "first", tmp_path / "second"
    with ProcessPoolExecutor(1, multiprocessing.get_context("forkserver")) as killer:
        kept = np.array(list(killer.map(kill_ten_times, folders, (0, 1))))
    for folder in folders:
        assert_same(completed(Job.resume(folder, pool)), unbroken)
    assert ((kept > 0) & (kept < 400)).any()


@pytest.mark.slow
def test_a_killed_command_leaves_no_worker_and_resumes_to_the_same_run(pool, unbroken, tmp_path):
    (tmp_path / "settings.toml").write_text(LONGER.to_toml())
    start = "run", str(tmp_path / "settings.toml"), f"--out={tmp_path / 'run'}"
    for words, stage in ((start, "Finding the mode"), (("resume", str(tmp_path / "run")), "Sampling")):
        command = [sys.executable, "-m", "enor_app.cli", *words, "--workers=2"]
        with psutil.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            assert any(stage in line or "Sampling" in line for line in process.stderr)
            workers = process.children(recursive=True)
            process.kill()
            process.stderr.read()  # which ends once every process that inherited it has
        assert len(workers) > 2
    assert_same(completed(Job.resume(tmp_path / "run", pool)), unbroken)


@pytest.mark.slow
@pytest.mark.parametrize("burn_in", [30, 12])
def test_every_stored_draw_stays_even_if_this_machine_would_make_others(small_run, pool, tmp_path, burn_in):
    stored = small_run.draws.copy(deep=True)
    for name in ("posterior", "sample_stats"):
        stored[f"warmup_{name}"] = stored[f"warmup_{name}"].isel(draw=slice(burn_in))
        stored[name] = stored[name].isel(draw=slice(20 if burn_in == 30 else 0))
    stored["warmup_posterior"]["C"].values[:] += 1e-3
    stored["warmup_sample_stats"]["lp"].values[:] -= 1
    stored["posterior"]["C"].values[..., -1] *= 1 + 1e-14
    folder = (
        replace(small_run, draws=stored, summary=small_run.summary | {"status": "stopped"})
        .save(tmp_path)
        .folder
    )
    (job := Job.resume(folder, pool)).wait()
    assert job.result.summary["draws"] == 60
    for name in ("warmup_posterior", "warmup_sample_stats", "posterior", "sample_stats"):
        before = stored[name].to_dataset()
        xr.testing.assert_equal(job.result.draws[name].dataset.isel(draw=slice(before.sizes["draw"])), before)
