"""A chart's CSV file holds what is plotted, or says how it differs."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import enor
from enor.plots import chart_csv, chart_of, draw, style
from enor.plots.chart import Axis, Chart, Plot
from enor_app.server.run_store import EXAMPLES

STORED = Path(__file__).parents[1] / "results" / "stored"


def table_of(*arguments):
    return pd.read_csv(io.StringIO(chart_csv(chart_of(*arguments))))


@pytest.mark.parametrize(
    ("folder", "chart", "variable"),
    [
        ("format-3", "record", "record"),
        ("format-3", "spectrum", "record_spectrum"),
        ("format-7", "speed_image", "speed_image"),
    ],
)
def test_a_picture_has_a_row_for_each_pixel(folder, chart, variable):
    data = enor.load_run(STORED / folder).predictions
    pixels = table_of(chart, data).dropna(subset="shade").pivot(index="y", columns="x", values="shade")
    np.testing.assert_allclose(pixels, data[variable], atol=1e-6 * float(np.abs(data[variable]).max()))


def test_the_bar_has_its_layers_under_their_own_heading():
    data = enor.load_run(STORED / "format-4").predictions
    layers = table_of("bar", data).query("series == 'Layer'")
    np.testing.assert_allclose(layers["x_end"] - layers["x"], data["layer_thickness"])
    assert list(layers["shade"][:3]) == [1, 0.25, 1]
    assert layers["shade_label"].str.startswith("Modulus").all()
    assert layers[["y", "y_label"]].isna().all(axis=None)


def test_a_magnified_band_is_true_to_scale_and_says_so():
    data = enor.load_run(EXAMPLES / "long-range").predictions
    chart, table = chart_of("kernel", data), table_of("kernel", data)
    band, mean = (table[table["series"] == name] for name in ("95%", "ENOR mean"))
    np.testing.assert_allclose(band["y_upper"], data["kernel_band"][-1], rtol=1e-6)
    assert chart.magnification > 1
    assert band["note"].str.contains(f"draws it {chart.magnification} times as far").all()
    assert mean["note"].isna().all()


def test_error_bars_and_band_stops_are_in_it_though_no_legend_names_them(small_sweep):
    table = table_of("score", small_sweep.scores, small_sweep.values, "training_crps")
    ends = table["y"][table["series"].str.endswith("error bar")].to_numpy().reshape(-1, 2)
    np.testing.assert_allclose(np.diff(ends)[:, 0] / 2, small_sweep.scores["training_crps_error"], rtol=1e-4)
    run = small_sweep.runs[10]
    stop = table_of("group_velocity", run.predictions).set_index("series")["x"]["Exact band stop"]
    assert stop == pytest.approx(run.summary["band_stop_exact"])


def test_a_name_stays_text_in_a_spreadsheet():
    line = draw.line(style.series_look(0, "=1+1"), np.zeros(1), np.zeros(1))
    assert chart_csv(Chart("", [Plot([line], Axis("x"), Axis("y"))])).splitlines()[1].startswith("'=1+1,")
