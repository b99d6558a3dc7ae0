"""Records as netCDF, HDF5, MATLAB and pandas really save them."""

import io

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr

from enor.data.records import Hints
from enor.data.records.axes import placed
from enor.data.records.reading import read_measurements, record_from_arrays
from enor.data.records.storage import record_bytes
from enor.errors import SettingsError
from tests.references.records import lattice

# More positions than times, so that taking the longer axis as time is wrong.
U, X, T = np.random.default_rng(0).uniform(-1, 1, (40, 50)), 2e-3 * np.arange(50), 1e-6 * np.arange(40)
ARRAY = xr.DataArray(U, {"time": ("time", T, {"units": "s"}), "x": ("x", X, {"units": "m"})}, name="u")
STEPS = Hints(dx="2mm", dt="1us", time_axis="rows")
LAST_ROWS, ONE = np.outer(np.arange(40) > 37, X >= 0), U.max() == U


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def hdf5(arrays, change=lambda file: None, **options):
    def write(stream):
        with h5py.File(stream, "w", **options) as file:
            file.update(arrays)
            change(file)

    return saved(write)


def label(file):
    file["u"].dims[0].label, file["u"].dims[1].label = "time", "x"


def read(content, hints=None):
    hints = hints or Hints()
    return placed(*read_measurements(io.BytesIO(content), "r", hints), hints)


@pytest.mark.parametrize(
    ("content", "hints"),
    [
        (bytes(ARRAY.expand_dims("shot").to_netcdf(engine="scipy")), None),
        (saved(lambda to: np.savez(to, u=U, x_c=X, t_out_us=1e6 * T)), None),
        (saved(lambda to: np.savez(to, u=U, x_f=X, t_a=T, x_peaks=U[0, :7])), None),
        (saved(lambda to: scipy.io.savemat(to, {"u": U, "x": X, "t": T}, format="4")), None),
        (hdf5({"u": U, "dx": 2e-3, "dt": 1e-6}, label, userblock_size=4096), None),
        (hdf5({"a/u": U, "a/x": 5 * X, "a/t": 5 * T, "b/u": U, "b/dx": 2e-3, "b/t": T}), Hints("b/u")),
        (hdf5({"x": 5 * X, "b/u": U, "b/dx": 2e-3, "axes/t": T}), None),
        (pd.DataFrame(U).to_csv().encode(), STEPS),
        (pd.DataFrame(U).to_csv(index=False).encode(), STEPS),
        (saved(lambda to: np.savez(to, u=U, x_px=np.arange(50), t=T)), Hints(dx="2mm")),
    ],
    ids=range(10),
)
def test_the_array_and_its_own_axes_are_found(content, hints):
    found = read(content, hints)
    np.testing.assert_array_equal(found.u, U)
    assert (found.dx, found.dt) == pytest.approx((2e-3, 1e-6))


COUNTS = np.rint(25_000 * (U + 1.2)).astype("u2")
PACKED = {"scale_factor": 4e-5, "add_offset": -1.2, "_Unsigned": "true"}
SIGNED = np.rint(25_000 * U).astype("i2")


@pytest.mark.parametrize("engine", ["scipy", "h5netcdf"])
@pytest.mark.parametrize(
    ("stored", "attributes", "missing", "mark"),
    [
        (COUNTS.view("i2"), PACKED | {"_FillValue": np.int16(-1)}, ONE, -1),
        (COUNTS.view("i2"), PACKED | {"valid_range": np.array([10, 60_000], "u2").view("i2")}, ONE, -2),
        (SIGNED, {"scale_factor": 4e-5, "valid_range": [-1.0, 1.0]}, ONE, 30_000),
        (SIGNED, {"scale_factor": 4e-5}, LAST_ROWS, -32767),
        (U, {"valid_min": -1.0}, ONE, -9),
        (U, {"missing_value": [-8.0, -9.0]}, ONE, -9),
        (U.astype("f4"), {}, LAST_ROWS, 9.969209968386869e36),
    ],
    ids=range(7),
)
def test_packed_values_are_unpacked_and_marked_ones_are_missing(engine, stored, attributes, missing, mark):
    values = np.where(missing, mark, stored).astype(stored.dtype)
    content = ARRAY.copy(data=values).assign_attrs(attributes).to_netcdf(engine=engine)
    np.testing.assert_allclose(read(bytes(content)).u, np.where(missing, np.nan, U), atol=2.1e-5)


def test_times_with_too_few_digits_are_even_again():
    found = read(saved(lambda to: np.savez(to, u=U, x=X, t=np.round(0.4 * np.arange(40)))))
    assert found.dt == pytest.approx(0.4, abs=1 / 40)
    assert "too few digits" in " ".join(found.notes)


def with_zstandard(file):
    array = file.create_dataset(
        "u", U.shape, "f8", chunks=U.shape, compression=32015, allow_unknown_filter=True
    )
    array.id.write_direct_chunk((0, 0), b"not read")


@pytest.mark.parametrize(
    ("content", "words"),
    [
        *(
            (bytes(ARRAY.assign_coords(x=("x", X, {"units": unit})).to_netcdf()), r"Set data\.dx")
            for unit in ("px", "points", "m-1")
        ),
        (saved(lambda to: np.savez(to, u=U, x_pixels=np.arange(50), t=T)), "has no known size"),
        (hdf5({"a/u": U[:, :5], "a/x": X, "b/u": U, "b/t": T}), "does not give its positions"),
        (np.random.default_rng(0).bytes(5000), "binary data, not text. A record is netCDF"),
        (b"CDF\x05" + bytes(100), "CDF-5"),
    ],
    ids=range(7),
)
def test_questions_and_refusals(content, words):
    with pytest.raises(SettingsError, match=words):
        read(content)


@pytest.mark.skipif(h5py.h5z.filter_avail(32015), reason="the filter is installed")
def test_a_missing_compression_filter_is_named():
    with pytest.raises(SettingsError, match="needs the compression filter Zstandard"):
        read(hdf5({}, with_zstandard), STEPS)


@pytest.mark.parametrize(("dtype", "stored"), [("f2", "f4"), (np.longdouble, "f8")])
def test_a_record_is_stored_in_a_type_that_netcdf_has(dtype, stored):
    array = lattice(80, 300, 12).with_noise(0.002).record.astype(dtype)
    with h5py.File(io.BytesIO(record_bytes(record_from_arrays(array, Hints())))) as file:
        assert file["record_1/u"].dtype == stored
        np.testing.assert_array_equal(file["record_1/u"], array)


@pytest.mark.parametrize(("dtype", "mark"), [("f4", 9.9e37), ("f8", -1e308), ("f2", np.inf)])
def test_a_mark_of_overload_is_a_missing_value(dtype, mark):
    found = read(hdf5({"u": np.where(ONE, mark, U).astype(dtype)}), STEPS)
    np.testing.assert_array_equal(found.u, np.where(ONE, np.nan, U).astype(dtype))
    assert "marks of overload are taken as missing: 1." in " ".join(found.notes)


def test_a_record_of_nothing_but_huge_values_is_refused():
    with pytest.raises(SettingsError, match="Check their unit"):
        read(hdf5({"u": 1e200 * U}), STEPS)
