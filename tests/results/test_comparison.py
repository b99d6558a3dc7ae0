"""Runs side by side, in a terminal, on the page and in a plot."""

import io
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import enor
from enor import plots
from enor.results import compare
from enor.settings import scales_of
from enor_app.cli import main
from enor_app.reporting.descriptions import short_names

STORED = Path(__file__).parent / "stored"


@pytest.fixture(scope="module")
def bar():
    return enor.load_run(STORED / "format-2")


def as_laminate(run, millimetres, changes=None):
    """The same results, as those of a table whose layers are so thick. Its stiffer one carries 1,000 m/s."""
    table = {
        "bar.microstructure": "table",
        "bar.layers": [[millimetres, 1, 1000], [millimetres, 0.25, 1000]],
        "bar.layer_units": ["mm", "GPa", "kg/m3"],
    }
    settings = run.settings.replace(table).replace(changes or {})
    scales = scales_of(settings).as_attributes()
    return replace(
        run, settings=settings, summary=run.summary | scales, predictions=run.predictions.assign_attrs(scales)
    )


def test_one_stored_number_is_two_lengths_in_two_materials(bar):
    found = compare(
        [
            as_laminate(bar, thickness, {"model.l_gp": 2.4, "prediction.time": "auto"})
            for thickness in (2.5, 1)
        ]
    )
    assert found.settings["model.l_gp"] == ["30 mm", "12 mm"]
    assert found.settings["bar.layers"][1] == "1 mm, 1 GPa, 1000 kg/m3; 1 mm, 0.25 GPa, 1000 kg/m3"
    assert found.settings["prediction.time"] == ["auto (1250 µs)", "auto (500 µs)"]  # the paper's t = 100
    assert "cannot be compared" in found.notes[0]
    assert all(cells.count("–") == 1 for label, cells in found.scores.items() if label.startswith("Packet"))


def test_one_length_is_no_difference_though_it_is_stored_as_two(bar):
    runs = [as_laminate(bar, thickness, {"model.l_gp": "30 mm"}) for thickness in (2.5, 1)]
    assert "model.l_gp" not in compare(runs).settings


def test_packets_that_travel_for_longer_are_said_to(bar):
    later = replace(
        bar, settings=bar.settings.replace({"prediction.time": 2 * bar.settings.number("prediction.time")})
    )
    assert compare([bar, later]).notes == [
        "Their packets travel for different times, and errors grow with time."
    ]
    assert compare([bar, bar]).notes == []


def test_values_that_differ_never_read_alike(bar):
    runs = [
        replace(bar, settings=bar.settings.replace({"training.sources": [1, 2, k, 8, 9]})) for k in (3, 4)
    ]
    assert len(set(compare(runs).settings["training.sources"])) == 2
    assert len(set(short_names(["a" * 50 + middle + "z" * 50 for middle in "bc"]))) == 2


def test_curves_are_overlaid_in_the_first_runs_units(bar):
    runs = [("mm", as_laminate(bar, 1).predictions), ("µm", as_laminate(bar, 0.001).predictions)]
    chart = plots.chart_of("comparison", [*runs, ("plain", bar.predictions)], "kernel")
    curves = {layer.look.label: layer.columns for layer in chart.plots[0].layers if len(layer.columns["x"])}
    assert chart.plots[0].x.label == "Bond length z (mm)"
    np.testing.assert_allclose(curves["mm"]["x"], 5 * bar.predictions["z"])
    np.testing.assert_allclose(curves["µm"]["x"], 5e-3 * bar.predictions["z"])
    assert "plain" not in curves
    assert "only some have units: plain" in chart.caption


def test_each_material_has_its_exact_speeds_and_a_record_only_its_band(bar):
    record = enor.load_run(STORED / "format-7").predictions
    runs = [
        ("thin", as_laminate(bar, 1).predictions),
        ("thick", as_laminate(bar, 2).predictions),
        ("rod", record),
    ]
    rows = pd.read_csv(io.StringIO(plots.chart_csv(plots.chart_of("comparison", runs, "group_velocity"))))
    highest = rows.groupby("series")["x"].max()
    assert highest["thin: Exact"] == pytest.approx(2 * highest["thick: Exact"])
    kilohertz = float(record["record_band"][1]) / record.attrs["scale_time"] / (2e3 * np.pi)
    assert 0.95 * kilohertz < highest["rod"] <= kilohertz


def test_only_packets_of_one_real_frequency_share_a_plot(bar):
    record = enor.load_run(STORED / "format-3").predictions
    thin, thick = (as_laminate(bar, thickness).predictions for thickness in (1, 2))
    runs = [("thin", thin), ("thick", thick), ("thin again", thin), ("scan", record)]
    waves = plots.tested_waves(runs)
    assert {tuple(wave.packets) for wave in waves} == {(0, 2), (1,), (3,)}
    assert "Not tested on this wave: thick; scan." in plots.chart_of("comparison", runs, "packet", 0).caption
    window = plots.chart_of("comparison", runs, "packet", len(waves) - 1)
    assert {look.label for look in window.looks} == {"scan", "Record"}


def test_the_command_lists_differences_and_scores(bar, capsys):
    other = enor.load_run(STORED / "format-1" / "l_gp_2")
    assert main(["compare", str(bar.folder), str(STORED / "format-1")]) == 0
    text = capsys.readouterr().out
    scores = " +".join(f"{run.summary['training_crps']:.4f}" for run in (bar, other))
    assert re.search(rf"Training CRPS +{scores}\n", text)
    assert re.search(r"model.l_gp +.* 2\n", text)
    assert main(["compare", str(bar.folder)]) == 2
