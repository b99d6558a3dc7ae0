"""What a gauge reads, against transfer matrices that share no code with the product."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import enor
from enor.plots import chart_of
from enor.settings import scales_of
from enor_app.cli import main
from tests.references.laminates import DENSITY, LAMINATE, MODULUS, THICKNESS, band_stop_hertz, signals

pytestmark = pytest.mark.slow

BRIEF = {
    "model.ensemble": 4,
    "sampler": {"chains": 2, "draws": 10, "tune": 10},
    "prediction": {"length": 60, "members": 8, "packets": [2], "track_members": 0},
}
ROWS = np.column_stack([THICKNESS, MODULUS, DENSITY])
TIMES = np.arange(0, 500e-6, 1e-7)
BURST = np.sin(np.pi * np.minimum(TIMES / 125e-6, 1)) ** 2 * np.sin(2 * np.pi * 40e3 * TIMES)
DRIVE = np.column_stack([TIMES, BURST])
PLACES = (0.2, 0.2035)  # 40 cells from the end, where steel begins; and within the epoxy after it


@pytest.fixture(scope="module")
def lossless(finish):
    return finish(enor.Settings(BRIEF | LAMINATE, preset="long-range"))


@pytest.fixture(scope="module")
def lossy(finish):
    return finish(enor.Settings(BRIEF | LAMINATE | {"bar.layer_loss": (0.001, 0.05)}, preset="long-range"))


def error(curve, truth):
    return float(np.linalg.norm(curve - truth) / np.linalg.norm(truth))


@pytest.mark.parametrize("material", ["lossless", "lossy"])
@pytest.mark.parametrize(
    ("quantity", "limit", "unit"),
    [
        ("displacement", 0.08, "m"),
        ("velocity", 0.08, "m/s"),
        ("acceleration", 0.08, "m/s2"),
        ("strain", 0.15, "1"),
        ("stress", 0.15, "Pa"),
    ],
)
def test_a_gauge_forty_cells_away_reads_the_true_signal(request, material, quantity, limit, unit):
    run = request.getfixturevalue(material)
    read = run.predict(DRIVE, "360 us", at=["200 mm", 0.2035], quantity=quantity)
    assert read["mean"].attrs["units"] == unit
    for place in PLACES:
        true = signals(ROWS, place, TIMES, BURST, run.settings["bar.layer_loss"] or 0, band_stop_hertz() / 2)
        truth, gauge = np.interp(read["time"], TIMES, true[quantity]), read.sel(x=place, method="nearest")
        assert error(gauge["mean"], truth) < limit
        assert error(gauge["exact"], truth) < 0.01


def test_a_gauge_at_the_end_reads_the_drive(lossless):
    read = lossless.predict(DRIVE, "150 us", at=0, quantity="velocity").isel(x=0)
    assert error(read["mean"], np.interp(read["time"], TIMES, BURST)) < 0.03


def test_the_command_writes_what_the_plot_shows_on_the_files_clock(lossless, tmp_path, capsys):
    scope = pd.DataFrame({"Time (ms)": (TIMES - 50e-6) * 1e3, "A (V)": BURST / 0.125, "B (V)": 1.0})
    scope[::5].to_csv(tmp_path / "scope.csv", index=False)
    command = ["predict", str(lossless.folder), "--drive", str(tmp_path / "scope.csv"), "--until", "150us"]
    command += ["--column", "A", "--sensitivity", "125mm/s/V", "--workers", "1", "--quantity", "stress"]
    assert main([*command, "--out", str(tmp_path / "g.csv")]) == 2
    assert "--at" in capsys.readouterr().err
    assert main([*command, "--at", "62mm", "--out", str(tmp_path / "g.csv")]) == 0
    assert "stress of layer 2 of repeat 13 at 62 mm" in capsys.readouterr().out
    table = pd.read_csv(tmp_path / "g.csv")
    assert list(table) == ["time", "mean", "q025", "q975", "exact"]
    assert table["time"].iloc[[0, -1]].tolist() == pytest.approx([-50e-6, 150e-6], abs=5e-7)
    truth = np.interp(table["time"] + 50e-6, TIMES, signals(ROWS, 0.062, TIMES, BURST)["stress"])
    assert error(table["mean"], truth) < 0.05

    read = lossless.predict(
        tmp_path / "scope.csv", "150us", at="62mm", quantity="stress", column="A", sensitivity="125mm/s/V"
    )
    (plot,) = chart_of("gauge", read, scales_of(lossless.settings)).plots
    assert (plot.x.label, plot.y.label) == ("Time t (µs)", "Stress (MPa)")
    band, mean, exact, _ = (layer.columns for layer in plot.layers)
    plotted = [mean["y"], band["y"], band["high"], exact["y"]]
    np.testing.assert_allclose(1e6 * np.transpose(plotted), table.iloc[:, 1:], rtol=1e-5, atol=1)
    np.testing.assert_allclose(1e-6 * mean["x"], table["time"], atol=1e-12)


def test_a_late_clock_is_kept_and_changes_nothing(lossless):
    early, late = (
        lossless.predict(DRIVE + np.array([start, 0]), start + 200e-6, at=0.05) for start in (0, 12.5)
    )
    np.testing.assert_allclose(late["time"] - 12.5, early["time"], atol=1e-9)
    assert error(late["mean"].values, early["mean"].values) < 1e-3


def test_an_output_has_the_format_that_its_name_says(small_run, tmp_path):
    (tmp_path / "drive.csv").write_text("t,v\n0,0\n2,1\n4,0\n")
    command = ["predict", str(small_run.folder), "--drive", str(tmp_path / "drive.csv"), "--until", "10"]
    for name in ("all.CSV", "all.nc"):
        assert main([*command, "--workers", "1", "--out", str(tmp_path / name)]) == 0
    table, waves = pd.read_csv(tmp_path / "all.CSV"), xr.load_dataset(tmp_path / "all.nc")
    np.testing.assert_allclose(table.pivot(index="time", columns="x")["mean"], waves["mean"], atol=1e-6)


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"at": "-1 mm"}, "cannot be negative"),
        ({"at": "2 m"}, "No wave reaches a gauge at 2000 mm"),
        ({"at": 120}, "No wave reaches a gauge at 120000 mm"),
        ({"at": "3 us"}, "not a unit of length"),
        ({"at": [0.1] * 65}, "up to 64 gauges"),
        ({"at": 0.1, "quantity": "force"}, "one of displacement, velocity"),
        ({"column": "A"}, "are for a file"),
    ],
)
def test_a_gauge_that_cannot_be_read_is_refused(lossless, asked, words):
    with pytest.raises(enor.SettingsError, match=words):
        lossless.predict(DRIVE, "300 us", **asked)
