"""Our netCDF files against xarray's, as xarray and the netCDF library read them."""

import io
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

from enor.results.netcdf import dataset_in, netcdf_bytes, tree_in

STORED = Path(__file__).parent / "stored" / "format-2"
CORNERS = xr.Dataset(
    {
        "large": (("x", "member"), np.random.default_rng(0).normal(size=(2, 3000)), {"units": "µm"}),
        "single": ("x", np.array([np.nan, -np.inf], np.float32), {"units": ""}),
        "count": ((), 3),
        "accepted": (("x", "load"), np.eye(2, dtype=bool)),
        "no_draws": (("x", "draw"), np.empty((2, 0))),
        "words": ((), "ω = 2"),
    },
    {
        "x": [0.0, 0.5],
        "draw": np.arange(0),
        "load": ["source k=2", "Ramp é"],
        "nominal": ("load", [1, 2]),
        "of_nothing": ("alone", [1.5]),
    },
    {"settings": '[bar]\nname = "<é>"\n', "flag": 0, "epsilon": 0.1},
)
TREE = xr.DataTree.from_dict(
    {"posterior": CORNERS, "warmup": CORNERS.isel(x=[0]), "warmup/more": xr.Dataset({"y": ("x", [1.0])})}
)
ADDED_BY_A_USER = CORNERS.assign(when=np.datetime64("2020-01-02", "ns")).assign_attrs(names=["a", "b"])


def by_xarray(content):
    with xr.open_datatree(io.BytesIO(content), engine="h5netcdf") as opened:
        return opened.load()


@pytest.mark.parametrize("data", [CORNERS, TREE, ADDED_BY_A_USER], ids=["dataset", "tree", "added"])
def test_either_reads_what_either_wrote(data):
    expected = data if isinstance(data, xr.DataTree) else xr.DataTree(data)
    for content in netcdf_bytes(data), bytes(data.to_netcdf(engine="h5netcdf")):
        for read in by_xarray, tree_in:
            xr.testing.assert_identical(read(content), expected)


def test_a_released_run_reads_as_by_xarray_with_the_same_types():
    content = (STORED / "predictions.nc").read_bytes()
    ours, theirs = dataset_in(content), by_xarray(content).dataset
    xr.testing.assert_identical(ours, theirs.copy())
    assert list(ours.dtypes.items()) == list(theirs.dtypes.items())


@pytest.mark.skipif(not shutil.which("ncdump") and not os.environ.get("CI"), reason="needs ncdump")
@pytest.mark.parametrize("data", [CORNERS, xr.DataTree.from_dict({"first": CORNERS, "second": CORNERS})])
def test_the_netcdf_library_finds_in_our_file_what_it_finds_in_xarrays(data, tmp_path):
    def lines(content):
        (tmp_path / "data.nc").write_bytes(content)
        return sorted(subprocess.check_output(["ncdump", tmp_path / "data.nc"]).splitlines())

    assert lines(netcdf_bytes(data)) == lines(bytes(data.to_netcdf(engine="h5netcdf")))
