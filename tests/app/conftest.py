import pytest

from enor_app.server.job_manager import JobManager
from enor_app.server.options import ServerOptions
from enor_app.session.session import Session
from tests.app.sessions import settle


@pytest.fixture
def make_manager(pool, tmp_path):
    managers = []

    def make(**options):
        managers.append(JobManager(ServerOptions(tmp_path / "runs", **options), pool))
        return managers[-1]

    yield make
    for manager in managers:
        manager.stop_all()


@pytest.fixture
def opened():
    def session_with(manager, arguments, visitor="someone"):
        session = Session(manager, arguments, visitor)
        session.close()  # few tests need a preview
        settle(session)
        return session

    return session_with
