"""Workers on this machine, where the machine or another program sets limits."""

import multiprocessing
import os
import subprocess
import sys
import time

import pytest
import xarray as xr
from threadpoolctl import threadpool_info, threadpool_limits

import enor
from enor.execution import Stopped, WorkerPool
from enor.execution.this_process import ThisProcess
from tests.references.problems import SMALL


def output_of(script, **environment):
    done = subprocess.run(
        [sys.executable, "-c", script], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0 and "Traceback" not in done.stderr, done.stderr
    return done.stdout, done.stderr


def test_closing_a_queue_does_not_wait_for_the_task_that_a_worker_has(tmp_path):
    def endless():
        (tmp_path / "begun").touch()
        time.sleep(1e6)

    with WorkerPool(1) as pool:
        with pool.queue() as tasks:
            future = tasks.submit(endless)
            while not (tmp_path / "begun").exists():
                assert not future.done()
                time.sleep(0.02)
        assert isinstance(future.exception(timeout=0), Stopped)


@pytest.mark.slow
def test_inside_a_worker_of_multiprocessing_it_makes_the_same_draws(small_run, tmp_path):
    with multiprocessing.get_context("forkserver").Pool(1) as others:
        returned = others.apply(enor.calibrate, (SMALL, tmp_path), {"workers": 2})
    for run in (returned, enor.load_run(tmp_path)):
        xr.testing.assert_identical(run.draws, small_run.draws)
        xr.testing.assert_identical(run.predictions, small_run.predictions)


def test_threads_as_workers_have_one_blas_thread_and_then_give_the_rest_back():
    def blas_threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    with threadpool_limits(2):
        first, second = ThisProcess(1), ThisProcess(1)
        first.close()
        assert second.run(0, blas_threads) == {1}
        second.close()
        assert blas_threads() == {2}


# The workers skip the import of the library, which these tasks do not need.
IN_A_WORKER = """
import os
from enor.execution import WorkerPool, processes, share_imports
processes._LIBRARY, processes._import_library = "os", os.getpid
{}
with WorkerPool({}) as pool:
    print(pool.workers, pool.queue().call(os.getpid) != os.getpid())
"""


def test_workers_start_although_tmpdir_is_too_long_for_a_socket(tmp_path):
    (long := tmp_path / ("x" * 120)).mkdir()
    assert output_of(IN_A_WORKER.format("share_imports()", 1), TMPDIR=str(long)) == ("1 True\n", "")


@pytest.mark.parametrize("start", ["", "share_imports()"])
def test_ctrl_c_does_not_reach_workers_that_are_still_starting(start, tmp_path):
    # Every Python that is started with this in its path interrupts itself at once, except the first.
    (tmp_path / "sitecustomize.py").write_text(
        "import os, signal\nif os.environ.setdefault('FIRST', own := str(os.getpid())) != own:\n"
        "    os.kill(os.getpid(), signal.SIGINT)"
    )
    path = os.pathsep.join([str(tmp_path), *sys.path])
    assert output_of(IN_A_WORKER.format(start, 1), PYTHONPATH=path) == ("1 True\n", "")


@pytest.mark.parametrize(("limit", "printed"), [(64, "4 True\n"), (24, "1 False\n")])
def test_few_file_descriptors_mean_fewer_workers_and_a_message(limit, printed):
    limited = f"import resource; resource.setrlimit(resource.RLIMIT_NOFILE, ({limit}, {limit}))"
    output, warning = output_of(IN_A_WORKER.format(limited, 8))
    assert output == printed and "and not 8" in warning and "ulimit -n" in warning


WITHOUT_FILES = """
import contextlib, os, resource
from enor.errors import EnorError
from enor.execution import WorkerPool, processes
processes._import_library = os.getpid
resource.setrlimit(resource.RLIMIT_NOFILE, (64, 64))
with WorkerPool(1) as pool:
    tasks, held = pool.queue(), []
    os.kill(tasks.call(os.getpid), 9)
    tasks.call(os.getpid)
    pool._backend._executors.pop(0).shutdown()
    with contextlib.suppress(OSError):
        while True:
            held.append(os.dup(0))
    while True:
        try:
            print(tasks.call(abs, -3))
            break
        except EnorError as error:
            print(error)
            os.close(held.pop())
"""


def test_a_worker_that_cannot_be_replaced_is_a_sentence_until_it_can():
    *refusals, result = output_of(WITHOUT_FILES)[0].splitlines()
    assert result == "3" and refusals
    assert all("cannot be started" in line and "Too many open files" in line for line in refusals)


KILLED_MID_MESSAGE = """
import faulthandler, os, pathlib, struct, threading
from multiprocessing.connection import Connection
from enor.execution import WorkerPool, processes, share_imports
processes._LIBRARY, processes._import_library = "os", os.getpid
faulthandler.dump_traceback_later(300, exit=True)  # the fault is a hang

def send_half(pipe, content):
    os.write(pipe.fileno(), struct.pack("!i", len(content)) + bytes(content)[: len(content) // 2])
    os.kill(os.getpid(), 9)

def die_answering(mark=pathlib.Path(os.environ["MARK"])):
    if mark.exists():
        return "again"
    mark.touch()
    Connection.send_bytes = send_half

def die_on_the_next_task():
    Connection._recv_bytes = lambda pipe, most: (os.read(pipe.fileno(), 100), os.kill(os.getpid(), 9))
    return os.getpid()

{}
with WorkerPool(1) as pool:
    tasks = pool.queue()
    print(tasks.call(die_answering))
    first = tasks.call(die_on_the_next_task)
    print(tasks.call(lambda _: os.getpid(), bytes(5_000_000)) != first)  # more than a pipe holds
for thread in threading.enumerate():
    if thread.name == "QueueFeederThread":
        thread.join()
"""


@pytest.mark.parametrize("start", ["", "share_imports()"])
def test_a_worker_that_is_killed_halfway_through_a_message_is_replaced(start, tmp_path):
    printed = output_of(KILLED_MID_MESSAGE.format(start), MARK=str(tmp_path / "mark"))
    assert printed == ("again\nTrue\n", "")
