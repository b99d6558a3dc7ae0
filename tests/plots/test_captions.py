"""Axes and captions that must follow the data."""

import csv
import io

import numpy as np
import pytest
import xarray as xr

import enor
from enor import plots
from enor.plots import chart_csv, chart_of
from enor_app.server.run_store import EXAMPLES


@pytest.fixture(scope="module")
def examples():
    return {name: enor.load_run(EXAMPLES / name) for name in ("periodic", "long-range", "additive")}


def frame(chart):
    return [values.tolist() for values in chart.plots[0].layers[0].columns.values()]


def test_a_flat_mean_is_explained_and_a_sharp_one_is_not(examples):
    wide, sharp = (chart_of("packet", examples[name].predictions, 0) for name in ("periodic", "long-range"))
    assert ("and cancel" in wide.caption, "and cancel" in sharp.caption) == (True, False)
    assert "A realisation" in [look.label for look in wide.looks]


def test_packet_axes_do_not_depend_on_the_model(examples):
    first, second = (
        chart_of("packet", examples[name].predictions, 0, still=True) for name in ("periodic", "long-range")
    )
    np.testing.assert_allclose(frame(first), frame(second))


def test_both_kinds_of_error_share_the_axes_of_a_load(examples):
    one, other = (examples[name].predictions for name in ("periodic", "additive"))
    assert frame(chart_of("training", one, 3, other=other)) == frame(
        chart_of("training", other, 3, other=one)
    )


def test_a_magnified_kernel_is_saved_true_to_scale(examples):
    data = examples["long-range"].predictions
    chart = chart_of("kernel", data, still=True)
    assert chart.magnification > 1
    saved = [
        float(row["y"]) for row in csv.DictReader(io.StringIO(chart_csv(chart))) if row["series"] == "95%"
    ]
    np.testing.assert_allclose(saved, data["kernel_band"][0], rtol=1e-6)


def test_informed_combinations_are_counted():
    rng = np.random.default_rng(0)
    free = rng.normal(size=(4, 500, 6)) * [1, 1, 1, 1, 0.1, 0.01] @ np.linalg.qr(rng.normal(size=(6, 6)))[0]
    posterior = xr.Dataset({"C": (("chain", "draw", "coefficient"), np.dstack([free, free[..., :2]]))})
    draws = xr.DataTree.from_dict({"posterior": posterior, "constant_data": xr.Dataset({"prior_sd": 1.0})})
    assert chart_of("information", draws).caption.startswith("2 of the 6")


@pytest.mark.parametrize(
    ("scores", "words"),
    [([3, 1, 2], "lowest at l_gp = 2."), ([1, 2, 3], "edge of the range"), ([1, 1, 1], "under 2%")],
)
def test_the_best_l_gp_is_named_and_an_edge_is_flagged(scores, words):
    previews = xr.Dataset({"training_crps": ("l_gp", np.array(scores, float))}, {"l_gp": [1.0, 2, 4]})
    caption = chart_of(
        "preview_score", plots.EMPTY, (1, 2, 4), "training_crps", plots.Marks(previews)
    ).caption
    assert words in caption
    assert ("edge" in caption) == ("edge" in words)
