import socket
import subprocess
import sys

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


@pytest.fixture
def cluster(tmp_path_factory):
    """A scheduler and two workers, each in a folder of its own."""
    port, quiet = unused_port(), ["--host=127.0.0.1", "--no-dashboard"]
    scheduler = ["scheduler", f"--port={port}", "--dashboard-address=127.0.0.1:0", *quiet]
    worker = [
        "worker",
        f"tcp://127.0.0.1:{port}",
        "--nthreads=1",
        "--no-nanny",
        "--dashboard-address=127.0.0.1:0",
        *quiet,
    ]
    processes = [
        subprocess.Popen(
            [sys.executable, "-m", "dask", *command],
            cwd=tmp_path_factory.mktemp("node"),
            stderr=subprocess.DEVNULL,
        )
        for command in (scheduler, worker, worker)
    ]
    from distributed import Client

    with Client(f"tcp://127.0.0.1:{port}", timeout=60) as client:
        client.wait_for_workers(2, timeout=60)
    yield f"tcp://127.0.0.1:{port}", processes[1:]
    for process in processes:
        process.kill()
        process.wait()


@pytest.mark.slow
def test_a_cluster_gives_the_local_draws_even_if_a_worker_is_killed(cluster, small_run, tmp_path):
    address, workers = cluster
    whole = enor.calibrate(SMALL, tmp_path / "whole", scheduler=address)
    xr.testing.assert_identical(whole.draws, small_run.draws)

    with WorkerPool(scheduler=address) as pool:
        job = Job.start(SMALL, tmp_path / "hurt", pool)
        while job.progress.stage.label != "Burn-in":
            assert not job.wait(0.005)
        workers[0].kill()
        job.wait()
    xr.testing.assert_identical(job.result.draws, small_run.draws)
    xr.testing.assert_allclose(job.result.predictions, small_run.predictions)


def test_an_unreachable_scheduler_is_a_clear_error(tmp_path, capsys):
    assert main(["run", "--scheduler", f"127.0.0.1:{unused_port()}", "--out", str(tmp_path / "run")]) == 2
    assert "No Dask scheduler answers" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_without_dask_the_flag_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(enor.EnorError, match=r"enor\[cluster\]"):
        WorkerPool(scheduler="127.0.0.1:1")
