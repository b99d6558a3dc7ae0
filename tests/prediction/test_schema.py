from pathlib import Path

import pytest
import xarray as xr

from enor.prediction.schema import VARIABLES
from enor_app.server.run_store import EXAMPLES

STORED = [
    *EXAMPLES.glob("*/predictions.nc"),
    *(Path(__file__).parents[1] / "results").rglob("predictions.nc"),
]


@pytest.mark.parametrize("path", STORED, ids=lambda path: path.parent.name)
def test_every_stored_variable_is_declared_with_its_dimensions(path):
    with xr.open_dataset(path, engine="h5netcdf") as data:
        found = {name: variable.dims for name, variable in data.variables.items()}
    assert found == {name: VARIABLES[name].dimensions for name in found}
