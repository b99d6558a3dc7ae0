import numpy as np
import pytest
import xarray as xr

from enor import Settings
from enor.results.trust import judge_trust
from enor.results.verdicts import trust_figures


def scored(crps, coverage, unstable=0):
    """Two packets that travel, and one beyond the band stop that is missed entirely."""
    variables = {
        "packet_relative_crps": ("packet", [0.01, crps, 5]),
        "packet_coverage": ("packet", [0.95, coverage, 0]),
    }
    counts = {"band_stop_exact": 4.2, "packet_tried": 100, "packet_unstable": unstable}
    return xr.Dataset(variables | counts, {"packet": [2, 3.9, 5]})


@pytest.mark.parametrize(
    ("predictions", "trust", "words"),
    [
        (scored(0.2, 0.9), "good", "at most 0.20"),
        (scored(0.5, 0.9), "doubtful", "0.50 at ω = 3.9"),
        (scored(0.75, 0.9), "poor", "predicting zero scores 1"),
        (scored(0.2, 0.46), "poor", "covers only 46%"),
        (scored(0.2, 0.9, unstable=10), "doubtful", "10% of the realisations"),
        (scored(0.2, 0.9).drop_vars("packet_relative_crps"), "poor", "unstable"),
    ],
)
def test_the_verdict_names_what_fell_short(predictions, trust, words):
    grade, reason = judge_trust(predictions, on_other_bars=False)
    assert grade == trust
    assert words in reason


def test_a_high_score_is_good_where_nothing_better_is_possible():
    limit = {
        "packet_ideal_relative_crps": ("packet", [0.3, 0.7, 0.9]),
        "packet_ideal_coverage": ("packet", [0.9] * 3),
    }
    grade, reason = judge_trust(scored(0.75, 0.9).assign(limit), on_other_bars=False)
    assert (grade, "best possible: 0.70" in reason) == ("good", True)


def test_packets_that_never_arrived_earn_no_trust():
    predictions = scored(0.2, 0.9).assign(packet_relative_crps=("packet", [np.nan] * 3))
    assert judge_trust(predictions, on_other_bars=False)[0] == "doubtful"


@pytest.mark.parametrize(
    ("changes", "remedy"),
    [
        ({"model.embedding": "midpoint"}, "long-range preset"),
        ({"model.l_gp": 10}, "(model.l_gp) to auto"),
        ({}, "grid.horizon_cells"),
        ({"bar.microstructure": "random"}, "bar.length"),
    ],
)
def test_the_reason_ends_on_a_remedy(changes, remedy):
    assert remedy in trust_figures(Settings(changes, preset="long-range"), scored(0.9, 0.9))["trust_reason"]


def test_the_papers_method_converges_and_is_not_trusted(periodic_run):
    assert (periodic_run.summary["converged"], periodic_run.summary["trust"]) == (True, "poor")
    assert "Trust: poor" in periodic_run._repr_html_()
