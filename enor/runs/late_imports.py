"""The imports that xarray and ArviZ put off until their first use."""

import io

import xarray as xr

from enor.runs.diagnostics import arviz_statistics
from enor.runs.folder import netcdf_bytes


def finish_imports() -> None:
    """Call before several threads use xarray: two that begin to import Dask at once can get half of it."""
    written = netcdf_bytes(xr.Dataset({"y": ("x", [0.0])}, {"x": [0.0]}))
    xr.load_dataset(io.BytesIO(written), engine="h5netcdf")
    arviz_statistics()
