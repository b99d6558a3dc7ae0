import gc
import os

import pytest

import enor
from enor.execution import WorkerPool, share_imports
from enor.jobs import Job, SweepJob
from tests.references.problems import SMALL

gc.set_threshold(50_000)  # with all our libraries loaded, each full collection takes a second


def pytest_addoption(parser):
    parser.addoption("--everything", action="store_true", help="run the slow tests too, as CI does")


def pytest_collection_modifyitems(config, items):
    for item in items:
        if "periodic_run" in item.fixturenames or "periodic_run" in item.name:
            item.add_marker("slow")  # so that one process makes the full-size run for all of them
    if not (config.getoption("--everything") or os.environ.get("CI")):
        slow = [item for item in items if item.get_closest_marker("slow")]
        config.hook.pytest_deselected(items=slow)
        items[:] = [item for item in items if item not in slow]


@pytest.fixture(scope="session", autouse=True)
def quick_workers():
    """Dozens of tests start workers. Those in other processes still start them as the library does."""
    share_imports()


@pytest.fixture(scope="session")
def pool():
    with WorkerPool(2) as workers:
        yield workers


def _finished(settings, folder, pool):
    job = Job.start(settings, folder, pool)
    job.wait()
    return job.result


@pytest.fixture(scope="session")
def finish(pool, tmp_path_factory):
    """Runs settings to their end on the shared workers."""
    return lambda settings: _finished(settings, tmp_path_factory.mktemp("run"), pool)


@pytest.fixture(scope="session")
def sample(pool):
    """The same without a folder, whose files take a quarter of a small run's time."""
    return lambda settings: _finished(settings, None, pool)


@pytest.fixture(scope="session")
def small_run(finish):
    return finish(SMALL)


@pytest.fixture(scope="session")
def periodic_run(finish):
    """The paper's problem at full size."""
    return finish(enor.Settings())


@pytest.fixture(scope="session")
def random_run(finish):
    """The random bar of the reproduction."""
    return finish(enor.Settings({"bar.microstructure": "random", "prediction.track_members": 0}))


@pytest.fixture(scope="session")
def small_sweep(pool, tmp_path_factory):
    job = SweepJob(SMALL, [0.5, 10], tmp_path_factory.mktemp("sweep"), pool)
    job.wait()
    return job.result
