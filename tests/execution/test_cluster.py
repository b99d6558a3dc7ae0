import os
import shutil
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import xarray as xr

import enor
from enor.execution import WorkerPool
from enor.jobs import Job
from enor_app.cli import main
from tests.references.problems import SMALL

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")


def unused_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    """A scheduler and its workers, each in a folder of its own."""

    def __init__(self, folders):
        self._folders, self.processes, port = folders, [], unused_port()
        self.address = f"tcp://127.0.0.1:{port}"
        self._start("scheduler", f"--port={port}")

    def add_worker(self, *flags, **environment):
        from distributed import Client

        worker = self._start(
            "worker", self.address, "--no-nanny", f"--name={len(self.processes)}", *flags, **environment
        )
        with Client(self.address, timeout=60) as client:
            client.wait_for_workers(sum(each.poll() is None for each in self.processes[1:]), timeout=60)
        return worker

    def _start(self, *words, **environment):
        quiet = "--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"
        command, folder = [sys.executable, "-m", "dask", *words, *quiet], self._folders.mktemp("node")
        self.processes.append(
            subprocess.Popen(command, cwd=folder, stderr=subprocess.DEVNULL, env=os.environ | environment)
        )
        return self.processes[-1]


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    """With one worker of three threads and 1 GB."""
    cluster = Cluster(tmp_path_factory)
    try:
        cluster.add_worker("--nthreads=3", "--memory-limit=1GB")
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


@pytest.mark.slow
def test_several_threads_give_the_local_draws_even_if_a_worker_is_killed(cluster, small_run, tmp_path):
    whole = enor.calibrate(SMALL, tmp_path / "whole", scheduler=cluster.address)
    xr.testing.assert_identical(whole.draws, small_run.draws)

    doomed = cluster.add_worker("--nthreads=1")
    with WorkerPool(scheduler=cluster.address) as pool:
        job = Job.start(SMALL, tmp_path / "hurt", pool)
        while job.progress.stage.label != "Burn-in":
            assert not job.wait(0.005)
        doomed.kill()
        job.wait()
    doomed.wait()
    xr.testing.assert_identical(job.result.draws, small_run.draws)
    xr.testing.assert_allclose(job.result.predictions, small_run.predictions)


@pytest.mark.slow
def test_a_lossy_bar_gives_the_local_draws(cluster, finish):
    lossy = SMALL.replace({"bar.q2": 20, "sampler.draws": 10})
    xr.testing.assert_identical(enor.calibrate(lossy, scheduler=cluster.address).draws, finish(lossy).draws)


@pytest.mark.slow
def test_a_tasks_own_error_is_reported_as_it_is(cluster):
    with WorkerPool(scheduler=cluster.address) as pool, pool.queue() as tasks:
        with pytest.raises(FileNotFoundError, match="absent"):
            tasks.call(open, "absent")
        with pytest.raises(ModuleNotFoundError, match="absent"):
            tasks.call(__import__, "absent")


@pytest.mark.slow
def test_the_cache_leaves_a_small_worker_room(cluster):
    def fill():
        import numpy as np
        import psutil

        from enor.support.caching import cached

        large = cached(lambda index: np.full(2_000_000, 1.0 + index))
        for index in range(60):
            large(index)
        return psutil.Process().memory_info().rss

    with WorkerPool(scheduler=cluster.address) as pool, pool.queue() as tasks:
        assert tasks.call(fill) < 0.7e9  # it would pause at 0.8 GB


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["has ENOR", "cannot load it"])
def test_a_worker_with_another_release_is_refused_whenever_it_joins(cluster, tmp_path, fault):
    other = shutil.copytree(
        Path(enor.__file__).parent, tmp_path / "enor", ignore=shutil.ignore_patterns("__pycache__")
    )
    if fault == "has ENOR":
        (other / "seeds.py").write_text("# another commit")
    else:
        (other / "execution" / "remote.py").unlink()
    with WorkerPool(8, cluster.address) as pool, pool.queue() as tasks:
        late = cluster.add_worker("--nthreads=4", PYTHONPATH=str(tmp_path))
        with pytest.raises(
            enor.EnorError, match=f"Every Dask worker needs ENOR.*on Python 3.*but one {fault}"
        ):
            tasks.map(time.sleep, [0.3] * 8)
    with pytest.raises(enor.EnorError, match=fault):
        WorkerPool(scheduler=cluster.address)
    late.kill()
    late.wait()


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, capsys):
    assert main(["run", "--scheduler", f"127.0.0.1:{unused_port()}", "--out", str(tmp_path / "run")]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_without_dask_the_flag_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(enor.EnorError, match=r"enor\[cluster\]"):
        WorkerPool(scheduler="127.0.0.1:1")
