"""The verdict on a bar, from scores whose grade is plain."""

import numpy as np
import pytest
import xarray as xr

from enor import Settings
from enor.results.trust import trust_figures

OMEGA = np.linspace(0, 5, 51)


def scored(crps, coverage, unstable=0, speed_error=0.0):
    """Two packets that travel, and one beyond the band stop that is missed entirely."""
    variables = {
        "packet_relative_crps": ("packet", [0.01, crps, 5]),
        "packet_coverage": ("packet", [0.95, coverage, 0]),
        "group_velocity_exact": ("omega", np.ones(OMEGA.size)),
        "group_velocity_mean": ("omega", 1 + speed_error * (np.abs(OMEGA - 3) < 0.3)),
    }
    counts = {"band_stop_exact": 4.2, "packet_tried": 100, "packet_unstable": unstable}
    return xr.Dataset(variables | counts, {"packet": [2, 3.9, 5], "omega": OMEGA})


def disordered(crps, ideal, own_coverage=0.9):
    return scored(0.2, own_coverage).assign(
        packet_other_bars_relative_crps=("packet", [*crps, 1]),
        packet_other_bars_ideal_relative_crps=("packet", [*ideal, 1]),
        packet_other_bars_coverage=("packet", [0.9] * 3),
    )


def judged(predictions, changes=None, **summary):
    settings = Settings(changes or {}, preset="long-range")
    figures = trust_figures(settings, {"converged": True, "ln_sigma_gp": -2} | summary, predictions)
    return figures["trust"], figures["trust_reason"], figures["trust_band"]


@pytest.mark.parametrize(
    ("predictions", "trust", "words", "band"),
    [
        (scored(0.2, 0.9), "good", "from ω = 2 to 3.9 the relative CRPS is at most 0.20", [2, 3.9]),
        (scored(0.5, 0.9), "doubtful", "At ω = 3.9 the relative CRPS is 0.50", [2, 2]),
        (scored(0.75, 0.9), "poor", "predicting zero scores 1", [2, 2]),
        (scored(0.2, 0.799), "doubtful", "covers only 79%", [2, 2]),
        (scored(0.2, 0.46), "poor", "covers only 46%", [2, 2]),
        (scored(0.004, 0.41), "doubtful", "nearly exact, but its 95% band covers only 41%", [2, 2]),
        (scored(0.2, 0.9, speed_error=0.06), "doubtful", "group velocity is up to 6.0% off", [2, 2]),
        (scored(0.2, 0.9, unstable=10), "doubtful", "10% of the realisations", None),
        (scored(0.2, 0.9).drop_vars("packet_relative_crps"), "poor", "unstable", None),
        (
            scored(0.2, 0.9).assign(packet_relative_crps=("packet", [np.nan] * 3)),
            "doubtful",
            "No packet",
            None,
        ),
    ],
)
def test_the_verdict_names_what_fell_short_and_where_it_holds(predictions, trust, words, band):
    grade, reason, found = judged(predictions)
    assert (grade, found) == (trust, band)
    assert words in reason


def test_a_run_that_has_not_converged_is_not_good():
    grade, reason, _ = judged(scored(0.2, 0.9), converged=False)
    assert grade == "doubtful"
    assert "not converged" in reason
    assert judged(scored(0.75, 0.9), converged=False)[0] == "poor"


def test_a_wave_that_cannot_be_forecast_is_named_and_left_out_of_the_band():
    grade, reason, band = judged(disordered([0.42, 0.85], [0.4, 0.75]), {"bar.microstructure": "random"})
    assert (grade, band) == ("good", [2, 2])
    assert "at most 0.42 (best possible: about 0.40)" in reason
    assert "The waves at ω = 3.9 scatter too much to be forecast" in reason


def test_it_is_not_good_if_no_wave_can_be_forecast():
    grade, reason, band = judged(disordered([0.7, 0.85], [0.68, 0.75]), {"bar.microstructure": "random"})
    assert (grade, band) == ("doubtful", None)
    assert "as good as can be" in reason


def test_a_table_must_cover_its_own_waves_where_a_random_bar_is_one_of_many():
    predictions = disordered([0.2, 0.42], [0.2, 0.4], own_coverage=0.7)
    table = {"bar.microstructure": "table", "bar.layers": [(0.2, 1, 1), (0.2, 0.25, 1)] * 50}
    assert judged(predictions, {"bar.microstructure": "random"})[0] == "good"
    assert judged(predictions, table)[0] == "doubtful"


def test_one_easy_packet_vouches_for_itself_alone():
    grade, reason, band = judged(scored(0.2, 0.9).isel(packet=[0]).assign_coords(packet=[0.1]))
    assert (grade, band) == ("good", [0.1, 0.1])
    assert "at ω = 0.1" in reason
    assert "No packet tested the rest of the pass band, which ends at ω = 4.2" in reason


def test_l_gp_is_no_remedy_where_it_has_no_effect():
    assert "l_gp" in judged(scored(0.9, 0.9), {"model.l_gp": 10})[1]
    assert "l_gp" not in judged(scored(0.9, 0.9), {"model.l_gp": 10}, ln_sigma_gp=-18)[1]


def test_the_papers_method_converges_and_is_not_trusted(periodic_run):
    assert (periodic_run.summary["converged"], periodic_run.summary["trust"]) == (True, "poor")
    assert "Trust: poor" in periodic_run._repr_html_()
