import io
import json
import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import holoviews as hv
import numpy as np
import pandas as pd
import pint
import pytest
import xarray as xr

import enor
from enor.data.drive import read_drive
from enor.data.tables import example_tables
from enor.jobs.progress_bar import status_line
from enor.plots import chart_csv, chart_of, load_labels, prediction_charts
from enor_app.cli import main
from enor_app.reporting.report import report_html
from tests.app.open_page import words_of
from tests.references.problems import SMALL

STORED, UNITS = Path(__file__).parent / "stored", pint.get_application_registry()
# Aluminium and brass, 1 mm each.
SPEED = ((1 / 70e9 + 1 / 100e9) / 2 * (2700 + 8500) / 2) ** -0.5


def with_table(folder, name, settings=SMALL):
    (folder / name).write_bytes(example_tables()[name])
    return settings.replace({"bar.table": folder / name})


@pytest.fixture(scope="module")
def laminate(finish, tmp_path_factory):
    return finish(
        with_table(tmp_path_factory.mktemp("table"), "aluminium-brass.csv").replace({"model.l_gp": "2 cm"})
    )


def test_a_length_may_have_a_unit_and_a_plain_one_keeps_its_meaning(laminate):
    assert laminate.settings["model.l_gp"] == 4  # the unit is five layers
    assert laminate.settings.replace({"model.l_gp": 4}) == laminate.settings
    assert hv.render(laminate.plot("kernel")).xaxis[0].axis_label == "Bond length z (mm)"
    assert float(laminate.packet("200 kHz")["packet"][0]) / laminate.summary["scale_time"] == pytest.approx(
        4e5 * np.pi
    )
    with pytest.raises(enor.SettingsError, match=r"model\.l_gp: '2 cm' has a unit"):
        SMALL.replace({"model.l_gp": "2 cm"})


def test_the_export_is_in_si_and_its_files_agree(laminate, tmp_path, capsys):
    assert main(["export", str(laminate.folder), "--out", str(tmp_path / "out")]) == 0
    assert '"thickness (mm)" is the thickness, in mm' in capsys.readouterr().err
    draws, kernel, velocity = (
        pd.read_csv(tmp_path / "out" / f"{name}.csv") for name in ("draws", "kernel", "group_velocity")
    )
    assert velocity["mean"][0] == pytest.approx(SPEED)
    assert (kernel["mean"] * kernel["z"] ** 2 * kernel["z"][0]).sum() == pytest.approx(SPEED**2)
    assert (len(draws), draws["C24"].mean() / kernel["z"].max() ** 3) == (
        240,
        pytest.approx(kernel["mean"].iloc[-1]),
    )
    assert (kernel["q025"] < kernel["q975"]).all()
    assert main(["export", str(laminate.folder), "--out", str(tmp_path / "out")]) == 2


def in_si(values, label):
    """Convert by the unit in an axis label. Cycles become radians."""
    unit = label.partition(" (")[2].removesuffix(")")
    return UNITS.Quantity(values.to_numpy(), unit).to_base_units().magnitude * (
        2 * np.pi if "Hz" in unit else 1
    )


@pytest.mark.parametrize("source", ["laminate", "format-3", "format-6", "format-7"])
def test_each_plotted_column_is_what_its_plot_shows(source, request, tmp_path):
    run = request.getfixturevalue(source) if source == "laminate" else enor.load_run(STORED / source)
    charts, folder = prediction_charts(run.predictions), run.export(tmp_path)
    notes = " ".join(json.loads((folder / "about.json").read_bytes())["columns"])
    for name in {path.stem for path in folder.glob("*.csv")} - {"draws"}:
        if name not in charts:
            assert f"{name}.csv" in notes
            continue
        table, plotted = (
            pd.read_csv(folder / f"{name}.csv"),
            pd.read_csv(io.StringIO(chart_csv(charts[name]))),
        )
        mean, band = (plotted[plotted["series"] == series] for series in ("ENOR mean", "95%"))
        x_label, y_label = mean[["x_label", "y_label"]].iloc[0]
        table = table[: len(mean)]  # a plot of loss ends with the learnt band
        np.testing.assert_allclose(table.iloc[:, 0], in_si(mean["x"], x_label), rtol=1e-6)
        for column, values in {"mean": mean["y"], "q025": band["y"], "q975": band["y_upper"]}.items():
            np.testing.assert_allclose(table[f"plotted_{column}"], in_si(values, y_label), rtol=1e-6)
            assert f"plotted_{column}" in notes


def test_the_export_says_how_its_coefficients_differ_from_the_plotted_ones(laminate, tmp_path):
    note = json.loads((laminate.export(tmp_path) / "about.json").read_bytes())["columns"]["C0, C1, …"]
    exported = pd.read_csv(tmp_path / "draws.csv").query("chain == 0")["C3"] / float(note.split()[-1][:-1])
    traces = chart_of("traces", laminate.draws, ["Coef. 3"], 4, 30, 60)
    plotted = pd.read_csv(io.StringIO(chart_csv(traces))).query("series == 'Chain 1' and x >= 0")
    np.testing.assert_allclose(exported, plotted["y"])


def test_the_report_has_one_number_for_one_name_and_none_that_is_scaled(laminate):
    text = words_of(re.sub(r"<(script|style|details).*?</\1>", "", report_html(laminate, ""), flags=re.S))
    for score in ("CRPS", "coverage"):
        assert f"All loads together: ENOR {re.search(rf'Training {score} (.*?) ', text)[1]}." in text
    assert "Band stop of the mean kernel" in text
    assert "Band stop (dotted): Exact" in text
    assert "model.l_gp 20 mm" in text
    # Aluminium is the faster of the two.
    assert f"Coefficients are in units of {70e9 / 2700:.4g} m²/s²." in text
    assert not re.search("ω|rad/s", text)


def test_a_ramp_has_the_frequency_of_its_setting(laminate):
    shown = [label.split(maxsplit=1)[1] for label in load_labels(laminate.predictions) if "ramp" in label]
    again = laminate.settings.replace({"training.ramps": ",".join(shown)})
    assert again["training.ramps"] == pytest.approx(laminate.settings["training.ramps"], rel=5e-3)


@pytest.mark.parametrize("knows_its_table", [True, False])
def test_the_draws_of_l_gp_are_plotted_in_the_unit_of_the_other_plots(laminate, knows_its_table):
    """A record's draws have their scales as attributes, and an early table's only as variables."""
    posterior, constants = (laminate.draws[name].to_dataset() for name in ("posterior", "constant_data"))
    posterior["ln_l_gp"] = posterior["ln_sigma_gp"] - posterior["ln_sigma_gp"].median() + np.log(4)
    constants = constants.drop_attrs(deep=False) if knows_its_table else constants.drop_vars("scale_time")
    constants["ln_l_gp_bounds"] = ("bound", np.log([1, 10]))
    chart = chart_of(
        "marginal", xr.DataTree.from_dict({"posterior": posterior, "constant_data": constants}), "ln l_gp"
    )
    assert re.fullmatch(r"l_gp = 20, .* l_gp is in mm\.", chart.caption)
    assert pd.read_csv(io.StringIO(chart_csv(chart))).query("series == 'Prior'")["y"].min() > 0


def test_a_sweep_names_its_lengths_and_frequencies_in_units(laminate):
    sweep = enor.Sweep(None, laminate.settings, (4,), {4: laminate}, "finished")
    row = pd.read_csv(io.StringIO(sweep.to_csv())).iloc[0]
    assert row["l_gp_metres"] == pytest.approx(0.02)
    packet = laminate.settings.replace({"prediction.packets": f"{row['packet_hertz_2']} Hz"})
    assert packet["prediction.packets"] == pytest.approx((2,))
    assert "model.l_gp" not in re.search("<h2>What was read.*?<details", report_html(sweep, ""), re.S)[0]
    current = SimpleNamespace(settings=laminate.settings, result=laminate)
    progress = SimpleNamespace(seconds_left=None, stage=SimpleNamespace(label="Sampling"))
    assert status_line(SimpleNamespace(current=current, progress=progress)).startswith("l_gp 20 mm · ")


def test_the_exported_kernel_carries_waves_as_the_layers_do_in_the_solver_of_the_docs(laminate, tmp_path):
    solve = runpy.run_path(str(Path(__file__).parents[2] / "docs" / "examples" / "own_solver.py"))["solve"]
    folder = laminate.export(tmp_path / "out")
    x = json.loads((folder / "about.json").read_bytes())["dx"] * np.arange(64)
    k, ratio = 2 * np.pi / (x[1] * x.size) * 2, (70 * 2700 / (100 * 8500)) ** 0.5
    omega = np.linspace(1e5, 4e6, 100_000)
    first, second = 1e-3 * omega / (70e9 / 2700) ** 0.5, 1e-3 * omega / (100e9 / 8500) ** 0.5
    cosine = np.cos(first) * np.cos(second) - (ratio + 1 / ratio) / 2 * np.sin(first) * np.sin(second)
    bloch = omega[np.argmax(cosine < np.cos(2e-3 * k))]
    # After 2¼ periods the standing wave passes through zero; Backus's speed alone would leave 0.3.
    assert np.abs(solve(folder, np.cos(k * x), 4.5 * np.pi / bloch)).max() < 0.05
    assert abs(np.cos(4.5 * np.pi * SPEED * k / bloch)) > 0.1


def test_the_papers_packet_as_a_drive_gives_the_runs_own_packet(small_run):
    times = np.linspace(0, 30, 3001)
    waves = small_run.predict(
        np.column_stack([times, np.exp(-(((times - 15) / 5) ** 2)) * np.sin(2 * times)]), 30
    )
    own = small_run.predictions["packet_mean"].sel(packet=2)
    expected = np.interp(waves["x"], own["x"] + 20, own)
    last = waves.isel(time=-1)
    # Both means are of 12 other realisations of the field, so each has a standard error of the members' sd / √12.
    assert np.abs(last["mean"] - expected).mean() < 3 * last["u"].std("member").mean() * (2 / 12) ** 0.5
    assert np.corrcoef(last["mean"], expected)[0, 1] > 0.8


@pytest.mark.slow
def test_a_drive_in_units_moves_the_bar_by_its_integral(laminate, tmp_path):
    (tmp_path / "drive.csv").write_text("t [µs];v [mm/s]\n0;0\n5;2,0\n10;0\n")
    arguments = ["--drive", str(tmp_path / "drive.csv"), "--until", "30us", "--out", str(tmp_path / "u.nc")]
    assert main(["predict", str(laminate.folder), *arguments]) == 0
    last = xr.load_dataset(tmp_path / "u.nc")["mean"].isel(time=-1)
    assert (float(last["time"]), float(last[:40].mean())) == pytest.approx((3e-5, 1e-8), rel=0.03)
    assert float(last["x"][(last < 5e-9).argmax("x")]) == pytest.approx(SPEED * 25e-6, rel=0.05)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("t,v,w\n0,1,2\n1,2,3\n", "3 columns"),
        ("t,displacement\n0,1\n1,2\n", "is not one"),
        ("t (mm),v\n0,1\n1,2\n", "not a unit of time"),
        ("t (us),v\nabout 0,1\n1,2\n2,0\n", "line 2, column 1"),
        ("t (us),v\nn/a,1\n1,2\n2,0\n", "each with a time and a velocity"),
        ("0,1\n2,2\n1,3\n", "times that rise"),
        ("0,1\n1,nan\n2,0\n", "each with a time and a velocity"),
    ],
)
def test_a_bad_drive_is_refused(content, words):
    with pytest.raises(enor.SettingsError, match=words):
        read_drive(content.encode(), "d")


def test_a_time_beyond_the_limit_is_refused(small_run):
    with pytest.raises(enor.SettingsError, match="last time must be from"):
        small_run.predict([[0, 0], [1, 1]], 1e7)


@pytest.mark.slow
def test_a_log_runs_and_exports_its_backus_speed(finish, tmp_path):
    settings = with_table(tmp_path, "sonic-log.las", SMALL.replace({"bar.length": 20}))
    speed = pd.read_csv(finish(settings).export(tmp_path / "out") / "group_velocity.csv")["mean"][0]
    assert f"The Backus speed is {speed:,.0f} m/s" in settings["bar.notes"]
    assert settings.replace({"bar.depth": "1600,1520"})["bar.layers"][0][0] == pytest.approx(0.8, rel=0.01)
