import os
import subprocess
import sys

import pytest

# In a new process, as this one has long imported everything.
FIRST_VISIT = """
import sys, time
from unittest.mock import Mock
from enor.runs.folder import netcdf_bytes
from enor_app import app_hooks
from enor_app.server.laboratory import laboratory
from enor_app.visit import Visit

app_hooks.on_server_loaded(Mock())
at_start = set(sys.modules)
visit = Visit(laboratory(), {"run": laboratory().shelf.entries()[0].key}, "first")
while visit.watch.waiting or not visit.bar:
    assert not visit.problem, visit.problem
    time.sleep(0.05)
    visit.poll()
netcdf_bytes(visit.run.draws)
print(*set(sys.modules) - at_start)
app_hooks.on_server_unloaded(Mock())
"""


@pytest.mark.slow
def test_the_first_visit_leaves_its_threads_no_import_of_dask_or_hdf5_to_race_for(tmp_path):
    visit = subprocess.run(
        [sys.executable, "-c", FIRST_VISIT],
        env=os.environ | {"ENOR_RUNS": str(tmp_path)},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    late_packages = {module.partition(".")[0] for module in visit.stdout.split()}
    assert late_packages & {"dask", "distributed", "h5netcdf", "h5py"} == set()
