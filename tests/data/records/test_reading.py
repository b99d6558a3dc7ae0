import io
import pickle
import zipfile

import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io
import xarray as xr

from enor.data.records import Hints
from enor.data.records.reading import read_record, record_from_arrays
from enor.errors import SettingsError
from tests.references.records import lattice

RECORD = lattice(80, 300, 12, spacing=5e-4, top=2e6).with_noise(0.002).record
U, X, T = RECORD.values, RECORD["x"].values, RECORD["time"].values
TRUTH = record_from_arrays(RECORD, Hints())
STEPS = Hints(dx="0.5 mm", dt=f"{1e6 * T[1]}us")


def saved(write):
    write(stream := io.BytesIO())
    return stream.getvalue()


def hdf5(fill, **options):
    def write(stream):
        with h5py.File(stream, "w", **options) as file:
            fill(file)

    return saved(write)


def nested(file):
    group = file.create_group("site/shot")
    group["data"], group["_coord_distance"] = U.T[::-1], 1e3 * X[::-1]
    group["_coord_time"] = np.int64(17 * 10**17) + np.rint(1e9 * T).astype(np.int64)
    group["_coord_distance"].attrs["units"] = np.bytes_(b"mm")


def matlab_73(file):
    for name, values in (("v", U), ("x_m", X[None]), ("t_s", T[:, None])):
        file.create_dataset(name, data=values.T).attrs["MATLAB_class"] = np.bytes_(b"double")


def wide(corner="time (us)", heading="{} mm", **options):
    frame = pd.DataFrame(U, pd.Index(1e6 * T, name=corner), [heading.format(f"{1e3 * x:g}") for x in X])
    return frame.to_csv(**options).encode()


def long(**options):
    frame = RECORD.to_dataframe("v [m/s]").reset_index().sample(frac=1, random_state=0)
    return frame.rename(columns={"x": "position [m]", "time": "t_s"}).to_csv(**options).encode()


IN_MM = RECORD.assign_coords(x=("x", 1e3 * X, {"units": "mm"})).rename(x="distance", time="t")
FORMS = {
    "netcdf4": (bytes(RECORD.to_netcdf(engine="h5netcdf")), Hints()),
    "netcdf3, transposed, other units": (bytes((1e3 * IN_MM.T).to_netcdf(engine="scipy")), Hints()),
    "one of two variables": (
        bytes(xr.Dataset({"a": RECORD**2, "b": RECORD}).to_netcdf(engine="h5netcdf")),
        Hints("b"),
    ),
    "nested hdf5, descending, with dates": (hdf5(nested), Hints()),
    "matlab 7.3": (hdf5(matlab_73, userblock_size=512), Hints()),
    "matlab 5": (saved(lambda to: scipy.io.savemat(to, {"u": U.T, "x_mm": 1e3 * X, "t": T})), Hints()),
    "matlab structure": (saved(lambda to: scipy.io.savemat(to, {"s": {"u": U}}, do_compression=True)), STEPS),
    "npz": (saved(lambda to: np.savez(to, u=U, position_m=X, time_ms=1e3 * T, who=np.array([{}]))), Hints()),
    "npy": (saved(lambda to: np.save(to, U.T)), STEPS),
    "wide": (wide(), Hints()),
    "wide with titles": (
        b"Scan 7\n2024-05-01, 12:30\n5 averages\n\n" + wide("t [us]", "x={}mm", sep="\t"),
        Hints(),
    ),
    "wide with decimal commas": (
        wide("time (us) \\ x (mm)", "{}", sep=";", decimal=",").decode().encode("utf-16"),
        Hints(),
    ),
    "wide with numbered channels": (wide(heading="ch{}"), Hints(dx="0.05 cm")),
    "bare": (saved(lambda to: np.savetxt(to, U.T, header="velocity")), STEPS),
    "long": (long(index=False), Hints()),
    "wide with both decimal marks": (wide(sep=";").replace(b".", b",", 500), Hints()),
    "long with words beside it": (long(index=False).replace(b"\n", b",ok\n"), Hints()),
    "wide with an unknown corner": (wide("Tiempo (us)"), Hints()),
    "wide with the time last": (
        pd.read_csv(io.BytesIO(wide())).iloc[:, ::-1].to_csv(index=False).encode(),
        Hints(),
    ),
    "wide with a row of units": (wide().replace(b"\n", b"\n-" + b",V" * X.size + b"\n", 1), Hints()),
    "long with an index": (long(), Hints()),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_format_axis_order_and_unit_gives_the_same_windows(form):
    content, hints = FORMS[form]
    record = read_record([("r", content)], hints)
    np.testing.assert_array_equal(record.training, TRUTH.training)
    assert record.scales == pytest.approx(TRUTH.scales, rel=1e-5)


def test_bare_numbers_are_taken_as_given():
    record = read_record([("r", saved(lambda to: np.savez(to, u=U, x=1e3 * X, t=1e6 * T)))], Hints())
    assert record.scales == pytest.approx((1e3 * TRUTH.scales.length, 1e6 * TRUTH.scales.time, False))


def test_times_can_be_dates():
    dated = RECORD.assign_coords(time=np.datetime64("2024-05-01", "ns") + np.rint(1e12 * T).astype("m8[ns]"))
    assert record_from_arrays(dated, Hints()).scales.time == pytest.approx(1e3 * TRUTH.scales.time)


def claiming(shape):
    return saved(
        lambda to: np.lib.format.write_array_header_1_0(
            to, {"descr": "<f8", "fortran_order": False, "shape": shape}
        )
    )


def zipped(name, content):
    def write(stream):
        with zipfile.ZipFile(stream, "w") as archive:
            archive.writestr(name, content)

    return saved(write)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"Dear all,\nthe scan is attached.\n", "no rows of two or more numbers"),
        (pickle.dumps(U), "not in a format"),
        (saved(lambda to: np.save(to, np.array([{}, {}]))), "never unpickled"),
        (saved(lambda to: np.save(to, U + 0j)), "must hold real numbers"),
        (saved(lambda to: np.save(to, np.zeros((30, 40, 50)))), "30×40×50"),
        (saved(lambda to: np.save(to, U[:20, :10])), "too short"),
        (saved(lambda to: np.save(to, U[:80])), "data.time_axis"),
        (saved(lambda to: np.savez(to, a=U, b=U)), "Set data.variable"),
        (saved(lambda to: np.savez(to, u=U, x=X[:-1])), '"x" has 79 values'),
        (saved(lambda to: np.savez(to, u=U, t=T + T[1] * (T[100] < T))), "times are not evenly spaced"),
        (zipped("xl/workbook.xml", b""), "workbook"),
        (claiming((10**5, 10**5)), "10,000,000,000 samples"),
        (zipped("u.npy", claiming((10**5, 10**5))), "10,000,000,000 samples"),
        (
            hdf5(lambda file: file.create_dataset("u", (10**5, 10**5), "f4", chunks=(10, 10))),
            "10,000,000,000",
        ),
        (
            wide().replace(repr(float(U[200, 7])).encode(), b"<b>"),
            'line 202, column 9: "<b>" is not a number',
        ),
        (wide().replace(b"\n0.0,", b"\n,"), "line 2, column 1: the position or the time is missing"),
        (wide().replace(b"\n0.0,", b"\n#DIV/0!,"), 'line 2, column 1: "#DIV/0!" is not'),
        (b"x,t,u\n0 mm,0,1\n1 mm,0,2\n0 mm,1,1\n1 mm,1,2\n", "Units go in the heading"),
        (long(index=False) + long(index=False, header=False), "two rows for one position"),
        *((content[: len(content) // 2 + 7], "cut short") for content, _ in list(FORMS.values())[:10]),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(content, words):
    with pytest.raises(SettingsError, match=words):
        read_record([("r", content)], STEPS)


def test_missing_steps_are_asked_for():
    with pytest.raises(SettingsError, match=r"Set data\.dt"):
        read_record([("r", FORMS["npy"][0])], Hints())
    with pytest.raises(SettingsError, match=r"Set data\.dx"):
        read_record([("r", FORMS["npy"][0])], Hints(dt="1us"))


@pytest.mark.parametrize("kind", ["link", "storage", "virtual"])
def test_a_file_cannot_make_the_reader_open_another(kind, tmp_path):
    other = tmp_path / "other"
    other.write_bytes(
        U.tobytes() if kind == "storage" else hdf5(lambda file: file.create_dataset("u", data=U))
    )

    def fill(file):
        if kind == "link":
            file["u"] = h5py.ExternalLink(str(other), "u")
        elif kind == "storage":
            file.create_dataset("u", U.shape, "f8", external=[(str(other), 0, U.nbytes)])
        else:
            layout = h5py.VirtualLayout(U.shape, "f8")
            layout[:] = h5py.VirtualSource(str(other), "u", U.shape)
            file.create_virtual_dataset("u", layout)

    with pytest.raises(SettingsError, match="other files"):
        read_record([("r", hdf5(fill))], STEPS)
