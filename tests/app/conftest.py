import shutil

import pytest

from enor_app.server.host import Host
from enor_app.server.options import ServerOptions
from tests.app.open_page import OpenPage


@pytest.fixture
def make_host(pool, tmp_path):
    """Hosts of one test share their folder of runs, so a second one stands for a restart."""
    hosts = []

    def make(**options):
        hosts.append(Host(ServerOptions(tmp_path / "runs", **options), pool))
        return hosts[-1]

    yield make
    for host in hosts:
        host.jobs.stop_all()


@pytest.fixture
def make_manager(make_host):
    return lambda **options: make_host(**options).jobs


@pytest.fixture
def host(make_host, small_run, tmp_path):
    """A server that has the run `small`."""
    shutil.copytree(small_run.folder, tmp_path / "runs" / "small")
    return make_host()


@pytest.fixture
def opened():
    pages = []

    def open_page(*arguments):
        pages.append(OpenPage(*arguments))
        return pages[-1]

    yield open_page
    for page in pages:
        page.close()
