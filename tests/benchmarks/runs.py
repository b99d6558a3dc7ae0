import contextlib
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil

import enor
from enor import Settings
from enor.algorithm import run_algorithm
from enor.execution import WorkerPool, map_here
from enor.inference.diagnostics import arviz_statistics
from enor.jobs import Job, Stage
from enor.previews import levels_of
from enor.settings.translation import plan_for
from enor_app.cli.terminal import UPDATE_SECONDS
from tests.benchmarks.measuring import baseline, ratio, row, seconds
from tests.references.records import lattice
from tests.references.sensors import gauges, pulse, soil


class Outcome(NamedTuple):
    seconds: float
    gigabytes: float
    r_hat: float
    draws: int
    ess: float


def _resident(process):
    """Workers share the pages of their imports, which Linux can count once."""
    memory = process.memory_full_info()
    return getattr(memory, "pss", memory.rss)


def command(words, watch_memory=False, **environment):
    """From the process's start to its end. Watching the memory of all its processes slows them."""
    with tempfile.TemporaryDirectory() as folder:
        line = [sys.executable, "-m", "enor_app.cli", *words.split(), "--workers=2", f"--out={folder}"]
        began, peak = time.perf_counter(), 0
        process = psutil.Popen(
            line, env=os.environ | environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        while watch_memory and process.poll() is None:
            with contextlib.suppress(psutil.Error):
                peak = max(peak, sum(_resident(each) for each in [process, *process.children(True)]))
                process.wait(0.5)
        process.wait()
        taken = time.perf_counter() - began
        summaries = [json.loads(path.read_text()) for path in Path(folder).rglob("summary.json")]
    assert all(summary["status"] == "finished" for summary in summaries)
    worst = (max(summary[name] for summary in summaries) for name in ("r_hat_max", "draws"))
    return Outcome(taken, peak / 1e9, *worst, min(summary["ess_bulk_min"] or 0 for summary in summaries))


def _timed(what, words, tries=1, **environment):
    """The median try, each in the mean of B just before and just after it."""
    before, results = baseline(), []
    for _ in range(tries):
        outcome, after = command(words, watch_memory=True, **environment), baseline()
        results.append((2 * outcome.seconds / (before + after), outcome))
        before = after
    units, outcome = sorted(results)[tries // 2]
    note = f"{outcome.seconds:.1f} s, R̂ {outcome.r_hat:.3f}, {outcome.draws} draws"
    return outcome, row(what, units, "{:.1f} B", note=note)


def whole_runs():
    with tempfile.TemporaryDirectory() as empty:
        yield _timed("`quick`, first run after installing", "run --preset quick", NUMBA_CACHE_DIR=empty)[1]
    peak = 0
    for preset, tries in (("quick", 3), ("default", 1), ("long-range", 1)):
        for bar in ("periodic", "random"):
            outcome, line = _timed(
                f"`{preset}`, {bar} bar", f"run --preset {preset} --set bar.microstructure={bar}", tries
            )
            peak = max(peak, outcome.gigabytes)
            yield line
    yield row("peak memory of a run, all processes", peak, "{:.2f} GB")


def many_draws():
    few, many = (
        command(f"run --preset quick --set sampler.draws={draws}", watch_memory=True) for draws in (300, 3000)
    )
    yield row("ten times the draws: time of a run", many.seconds / few.seconds, "{:.1f}×")
    yield row("ten times the draws: its memory", many.gigabytes / few.gigabytes, "{:.1f}×")


def evaluation_in_a_run():
    """All that a chain's task does for one draw, while both workers are busy."""
    plan = plan_for(Settings({"sampler.draws": 100, "prediction.track_members": 0}))

    def seconds_per_draw():
        with pool.queue() as tasks:
            states = run_algorithm(plan, tasks)
            return np.median(
                [state.trace.seconds_per_draw for state in states if state.stage is Stage.SAMPLING]
            )

    with WorkerPool(2) as pool:
        yield row("one fine evaluation, inside a run", ratio(baseline, seconds_per_draw, 3), "B/{:.0f}")


def _sampling_seconds(workers, in_a_job):
    """The wall time of the kept draws and their members, and the processor time of this process meanwhile."""
    settings, ticks = Settings({"prediction.track_members": 0}), []
    with WorkerPool(workers) as pool, pool.queue() as tasks, tempfile.TemporaryDirectory() as folder:
        if in_a_job:
            tasks.close()
            job = Job.start(settings, Path(folder), pool)
            job.update_every(UPDATE_SECONDS)
            stages = (job.progress.stage for _ in iter(lambda: job.wait(0.05), True))
        else:
            stages = (state.stage for state in run_algorithm(plan_for(settings), tasks))
        ticks = [(time.perf_counter(), time.process_time()) for stage in stages if stage is Stage.SAMPLING]
    return np.ptp(ticks, axis=0)


def two_workers():
    arviz_statistics()
    for what, in_a_job in (("alone", False), ("as the command does it", True)):
        rounds = np.array([[_sampling_seconds(workers, in_a_job) for workers in (1, 2)] for _ in range(2)])
        (one, _), (two, own) = rounds.min(axis=0)
        note = f"the command itself takes {own / two:.0%} of a core"
        yield row(f"two workers against one, while sampling, {what}", one / two, "{:.2f}×", note)
    yield row(
        "the same for bare evaluations, which is the most that these cores give", _two_cores(), "{:.2f}×"
    )


def _two_cores():
    fine = levels_of(Settings()).fine
    with WorkerPool(2) as pool, pool.queue() as tasks:

        def evaluate(at_once):
            for batch in [tasks.submit(map_here, fine, [fine.prior.start] * 40) for _ in range(at_once)]:
                batch.result()

        evaluate(2)
        return 2 * ratio(lambda: seconds(lambda: evaluate(1)), lambda: seconds(lambda: evaluate(2)), 5)


def inference():
    for bar in ("periodic", "random"):
        fixed, inferred = (
            command(f"run --set bar.microstructure={bar} --set model.l_gp={l_gp}") for l_gp in (10, "infer")
        )
        note = f"R̂ {inferred.r_hat:.3f}"
        yield row(
            f"inferring l_gp against a fixed one, {bar} bar",
            inferred.seconds / fixed.seconds,
            "{:.1f}×",
            note=note,
        )


def sweep():
    yield _timed("the nine-value sweep at `default`", "sweep")[1]


def preview():
    for preset in ("default", "long-range"):
        settings = Settings({"bar.microstructure": "random"}, preset=preset)
        enor.preview(settings)
        others = (settings.replace({"model.l_gp": l_gp}) for l_gp in (0.3, 2.5, 20))
        units = ratio(lambda others=others: seconds(lambda: enor.preview(next(others))), baseline, 3)
        yield row(f"`enor.preview` at a new l_gp, `{preset}`", units, "{:.1f} B")


def records():
    with tempfile.TemporaryDirectory() as folder:
        for positions, times in ((500, 2000), (1000, 10_000)):
            path = Path(folder) / f"{times}.nc"
            lattice(positions, times, times // 100, 1.5).with_noise(0.005).record.to_netcdf(
                path, engine="h5netcdf"
            )
            what = f"`enor run` on a record of {positions:,} × {times:,}"
            outcome, timed = _timed(what, f"run --set data.file={path}")
            yield timed
            yield row("its peak memory", outcome.gigabytes, "{:.2f} GB")


def sensors():
    default, timed = _timed("`enor run` at `default`", "run")
    yield timed
    with tempfile.TemporaryDirectory() as folder:
        for times in (8000, 80_000):
            path = Path(folder) / f"{times}.nc"
            shot = gauges(8.0 + np.arange(48), soil(260, 150, 130, 25), pulse(25, 9, 0.15), 2 / times, times)
            shot.to_netcdf(path, engine="h5netcdf")
            outcome = command(f"run --set data.file={path}", watch_memory=True)
            what = f"48 sensors × {times:,} samples, over that"
            yield row(f"{what}: time", outcome.seconds / default.seconds, "{:.2f}×")
            yield row(f"{what}: peak memory", outcome.gigabytes / default.gigabytes, "{:.2f}×")
