import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest
import xarray as xr

import enor
from enor.execution import WorkerPool
from enor.execution import cluster as clusters
from enor.jobs import Job, Stage, SweepJob
from enor_app.cli import main
from enor_app.server.host import Host
from enor_app.server.options import ServerOptions
from tests.app.open_page import OpenPage
from tests.references.problems import SMALL

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
ENDLESS = SMALL.replace({"sampler.draws": 100_000, "prediction.members": 10_000})


def unused_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Cluster:
    """A scheduler and its workers, each in a folder of its own."""

    def __init__(self, folders):
        self._folders, self.processes, self._port = folders, [], unused_port()
        self.address = f"tcp://127.0.0.1:{self._port}"
        self.start()

    def start(self):
        from distributed import Client

        self._start("scheduler", f"--port={self._port}")
        Client(self.address, timeout=60).close()

    def kill(self):
        for process in self.processes:
            process.kill()
            process.wait()
        self.processes = []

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
        cluster.kill()


@pytest.fixture
def without_workers(tmp_path_factory):
    cluster = Cluster(tmp_path_factory)
    yield cluster
    cluster.kill()


def until(job, condition):
    while not condition():
        assert not job.wait(0.02), job.error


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


@pytest.mark.slow
def test_a_run_outlives_a_restart_of_the_scheduler_and_stops_while_it_waits(
    without_workers, small_run, tmp_path, caplog, monkeypatch
):
    cluster = without_workers
    monkeypatch.setattr(clusters, "_RESTART_SECONDS", 600)
    with WorkerPool(1, cluster.address) as pool:
        job = Job.start(ENDLESS, tmp_path, pool)
        assert job.progress.stage is Stage.WAITING_FOR_WORKER
        cluster.add_worker("--nthreads=1")
        until(job, lambda: job.result.summary["draws"] > 0)

        cluster.kill()
        until(job, lambda: job.progress.stage is Stage.WAITING_FOR_SCHEDULER)
        assert job.progress.seconds_left is None
        before = job.result.summary["draws"]
        cluster.start()
        until(job, lambda: job.progress.stage is Stage.WAITING_FOR_WORKER)
        worker = cluster.add_worker("--nthreads=1")
        until(job, lambda: job.result.summary["draws"] > before + 200)

        worker.kill()
        until(job, lambda: job.progress.stage is Stage.WAITING_FOR_WORKER)
        job.stop()
        job.wait()
    stopped = enor.load_run(tmp_path)
    assert (stopped.summary["status"], stopped.summary["draws"] > before + 200) == ("stopped", True)
    xr.testing.assert_identical(stopped.draws["posterior"]["C"][:, :60], small_run.draws["posterior"]["C"])
    assert f"Waiting for the Dask scheduler at {cluster.address}" in caplog.text


@pytest.mark.slow
def test_a_scheduler_that_stays_away_ends_the_run_but_not_the_pool(without_workers, tmp_path, monkeypatch):
    cluster = without_workers
    with WorkerPool(1, cluster.address) as pool:
        with monkeypatch.context() as patch:
            patch.setattr(clusters, "_RESTART_SECONDS", 4)  # longer than Dask's own client keeps trying
            sweep = SweepJob(SMALL, [1, 2], tmp_path, pool)
            assert sweep.progress.stage is Stage.WAITING_FOR_WORKER
            cluster.kill()
            sweep.wait()
        assert f"The Dask scheduler at {cluster.address} was lost" in sweep.error
        cluster.start()
        cluster.add_worker("--nthreads=1")
        assert pool.queue().call(abs, -3) == 3


@pytest.mark.slow
def test_the_page_and_the_terminal_say_that_there_is_no_worker_and_both_can_stop(without_workers, tmp_path):
    address, words = without_workers.address, "Waiting for a Dask worker"
    with WorkerPool(1, address) as pool:
        page = OpenPage(Host(ServerOptions(tmp_path / "runs"), pool), "?bar.e2=0.3")
        assert words in page.text("notes")
        page.use("Run")
        assert words in page.text("verdicts") and words not in page.text("notes")
        page.use("Stop").until_verdict("Stopped").close()

    command = [
        sys.executable,
        "-m",
        "enor_app.cli",
        "run",
        "--scheduler",
        address,
        "--workers=1",
        "--out=run",
    ]
    with subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True) as process:
        for expected in (f"{words} at {address}", f"% {words}"):  # the log's line, and then the progress
            assert any(expected in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        assert "Traceback" not in process.stderr.read()
    assert (process.returncode, enor.load_run(tmp_path / "run").summary["status"]) == (130, "stopped")


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, capsys):
    assert main(["run", "--scheduler", f"127.0.0.1:{unused_port()}", "--out", str(tmp_path / "run")]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_without_dask_the_flag_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(enor.EnorError, match=r"enor\[cluster\]"):
        WorkerPool(scheduler="127.0.0.1:1")
