"""The one l_gp that a sweep advises, on scores whose answer is plain."""

import numpy as np
import pytest
import xarray as xr

from enor import Settings
from enor.results import Run, advice_text, advise_l_gp
from enor_app.cli.terminal import report_sweep

VALUES = (0.1, 0.3, 1, 3, 10)


def sweep_of(crps, error=0.0, trust="good", preset="long-range", others=None, **figures):
    """Runs with one packet that travels, and one in the gap whose scores favour the opposite."""
    rng, runs = np.random.default_rng(0), {}
    for i, l_gp in enumerate(VALUES[: len(crps)]):
        shifts = rng.permutation([-1, 1] * 5)[:, None] * np.full(2, error / 3)  # a standard error of `error`
        variables = {
            "packet_relative_crps": ("packet", [crps[i], 5 - 3 * crps[i]]),
            "packet_relative_crps_shift": (("group", "packet"), shifts),
            "band_stop_exact": 4.2,
        }
        if others:
            variables["packet_other_bars_relative_crps"] = ("packet", [others[i], 1])
        summary = {"trust": trust if isinstance(trust, str) else trust[i], "ln_sigma_gp": -2} | figures
        predictions = xr.Dataset(variables, {"packet": [2, 5]})
        runs[l_gp] = Run(None, Settings(preset=preset), summary, None, predictions)
    return runs


def test_the_best_value_and_those_that_do_about_as_well():
    advice = advise_l_gp(sweep_of([0.5, 0.31, 0.3, 0.4, 0.305]))
    assert (advice.l_gp, advice.range) == (1, (0.3, 1))
    assert "0.30, against 0.50 at l_gp = 0.1" in advice.reason
    assert "beyond it" not in advice.reason


@pytest.mark.parametrize(
    ("crps", "l_gp", "end"), [([0.2, 0.3, 0.4], 0.1, "shortest"), ([0.4, 0.3, 0.2], 1, "longest")]
)
def test_it_says_when_the_best_lies_at_an_end(crps, l_gp, end):
    advice = advise_l_gp(sweep_of(crps))
    assert (advice.l_gp, advice.range) == (l_gp, (l_gp, l_gp))
    assert f"at the {end} value tried" in advice.reason


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (sweep_of([0.3, 0.31, 0.305]), "stays within 5%"),
        (sweep_of([0.3, 0.3, 0.3], ln_sigma_gp=-18), "need no field"),
        (sweep_of([0.3, 0.35, 0.34], error=0.1), "Raise prediction.members"),
    ],
)
def test_it_says_when_l_gp_makes_no_difference(runs, words):
    advice = advise_l_gp(runs)
    assert (advice.l_gp, advice.range) == (0.3, (0.1, 1))
    assert advice.reason.startswith("l_gp makes no difference from 0.1 to 1")
    assert words in advice.reason


def test_a_disordered_material_is_advised_from_its_other_bars():
    assert advise_l_gp(sweep_of([0.2, 0.3, 0.4], others=[0.4, 0.3, 0.4])).l_gp == 0.3


def test_of_values_that_do_alike_a_trusted_one_is_taken():
    assert advise_l_gp(sweep_of([0.5, 0.3, 0.31], trust=["good", "doubtful", "good"])).l_gp == 1


@pytest.mark.parametrize("preset", ["quick", "long-range"])
def test_it_says_when_every_run_is_poor(preset):
    reason = advise_l_gp(sweep_of([0.9, 0.8, 1.0], trust="poor", preset=preset)).reason
    assert "poor in every run" in reason
    assert ("use the long-range preset" in reason) == (preset == "quick")


def test_too_few_forecasts():
    assert advise_l_gp({}) is None
    advice = advise_l_gp(sweep_of([np.nan, 0.3]) | {0.1: Run(None, Settings(), {}, None, xr.Dataset())})
    assert advice.l_gp == 0.3
    assert "nothing is compared" in advice.reason
    assert "no forecast to score at l_gp = 0.1" in advice.reason


def test_its_words_are_in_the_inputs_units():
    runs = sweep_of([0.5, 0.3, 0.4], scale_length=0.01, scale_is_si=1)
    text = advice_text(advise_l_gp(runs), runs[1].summary)
    assert text.startswith("Take l_gp = 3 mm.")
    assert "at l_gp = 1 mm" in text


def test_a_sweep_opens_with_its_advice(small_sweep, capsys):
    crps = small_sweep.scores["packet_relative_crps"].mean("packet")
    low, high = small_sweep.advice.range
    assert low <= float(crps.idxmin()) <= high
    report_sweep(small_sweep)
    opening = f"Take l_gp = {small_sweep.advice.l_gp:g}."
    assert capsys.readouterr().out.startswith(opening)
    assert small_sweep._repr_html_().startswith(f"<p>{opening}")
