"""A run on a Dask cluster on this machine, against as many local workers."""

import tempfile
import time
from pathlib import Path

import numpy as np

from enor import Settings
from enor.execution import WorkerPool
from enor.jobs import Job
from tests.benchmarks.measuring import row


def _run(pool, seed):
    """Return the wall time, this process's own processor time, and the number of tasks."""
    settings = Settings({"bar.microstructure": "random", "bar.seed": seed})
    with tempfile.TemporaryDirectory() as folder:
        began = np.array([time.perf_counter(), time.process_time()])
        (job := Job.start(settings, Path(folder), pool)).wait()
        assert job.result.summary["converged"]
        return *([time.perf_counter(), time.process_time()] - began), job._tasks.submitted


def against_local_workers():
    from distributed import LocalCluster

    for workers in (1, 2):
        with (
            LocalCluster(n_workers=workers, threads_per_worker=1, dashboard_address=None) as cluster,
            WorkerPool(workers, cluster.scheduler_address) as remote,
            WorkerPool(workers) as local,
        ):
            # The first run of each loads the code. The bars differ, since this process remembers a bar's fit.
            seeds = iter(range(100 * workers, 100 * (workers + 1)))
            rounds = [[_run(pool, next(seeds)) for pool in (remote, local)] for _ in range(2)]
        (seconds, own, tasks), (here, _, _) = rounds[1]
        note = (
            f"{seconds:.0f} s, {tasks:.0f} tasks; the command and the scheduler take {own:.1f} s of one core"
        )
        yield row(
            f"`default` on {workers} Dask workers, over the time on local ones",
            seconds / here,
            "{:.2f}×",
            note,
        )
