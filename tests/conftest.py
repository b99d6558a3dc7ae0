import pytest

import enor
from enor.runs.job import Job
from enor.runs.workers import WorkerPool
from tests.references.problems import SMALL


@pytest.fixture(scope="session")
def pool():
    with WorkerPool(2) as workers:
        yield workers


@pytest.fixture(scope="session")
def finish(pool, tmp_path_factory):
    """Runs settings to their end on the shared workers."""

    def run(settings):
        job = Job(settings, tmp_path_factory.mktemp("run"), pool)
        job.wait()
        return job.run

    return run


@pytest.fixture(scope="session")
def small_run(finish):
    return finish(SMALL)


@pytest.fixture(scope="session")
def periodic_run(finish):
    """The paper's problem at full size."""
    return finish(enor.Settings())


@pytest.fixture(scope="session")
def random_run(finish):
    return finish(enor.Settings({"bar.microstructure": "random", "bar.seed": 7, "sampler.seed": 3}))
