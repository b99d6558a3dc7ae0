import time

import pytest

from enor_app.server.host import Host
from enor_app.server.laboratory import Laboratory
from enor_app.visit import Visit


@pytest.fixture
def make_lab(pool, tmp_path):
    labs = []

    def make(**options):
        labs.append(Laboratory(Host(tmp_path / "runs", **options), pool))
        return labs[-1]

    yield make
    for lab in labs:
        lab.stop_all()


@pytest.fixture
def opened():
    def visit_with(lab, arguments, visitor="someone"):
        visit = Visit(lab, arguments, visitor)
        while visit.watch.waiting:
            time.sleep(0.01)
            visit.poll()
        return visit

    return visit_with
