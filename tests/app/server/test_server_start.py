import os
import subprocess
import sys

import pytest

# In a new process, as this one has long imported everything.
FIRST_VISIT = """
import sys
from unittest.mock import Mock
from enor.results.netcdf import netcdf_bytes
from enor_app import app_hooks
from enor_app.server.host import current_host
from tests.app.open_page import OpenPage

app_hooks.on_server_loaded(Mock())
at_start = set(sys.modules)
page = OpenPage(current_host(), "run=example:periodic")
netcdf_bytes(page.visit.result().run.draws)
print(*set(sys.modules) - at_start)
app_hooks.on_server_unloaded(Mock())
"""


@pytest.mark.slow
def test_the_first_session_leaves_its_threads_no_import_of_dask_or_hdf5_to_race_for(tmp_path):
    process = subprocess.run(
        [sys.executable, "-c", FIRST_VISIT],
        env=os.environ | {"ENOR_RUNS": str(tmp_path)},
        stdout=subprocess.PIPE,
        text=True,
        check=True,
    )
    late_packages = {module.partition(".")[0] for module in process.stdout.split()}
    assert late_packages & {"dask", "distributed", "h5netcdf", "h5py"} == set()
