import numpy as np
import pytest
from scipy.stats import binom

from enor import Settings
from enor.inference.field_inference import independent_count, infer_field, spring_chain
from enor.inference.nor import first_guess
from enor.prediction.field_curves import field_curves
from tests.references.bars import correlated_bar, random_bar
from tests.references.problems import SMALL, problem_of


def inferred(bar):
    problem = problem_of(Settings(bar | {"model.l_gp": "infer"}, preset="long-range"))
    field = infer_field(problem, first_guess(problem))
    return field_curves(field, problem.model.grid, problem.observations.bar)


def test_the_chain_has_the_kernels_speed_and_curvature():
    problem = problem_of(SMALL)
    grid, chain = spring_chain(problem.model.grid, problem.model.weights(first_guess(problem)))
    z = grid.dx * np.arange(1, grid.bonds + 1)
    assert chain.min() >= 0
    assert grid.horizon < 0.4
    assert (chain @ z**2, chain @ z**4) == pytest.approx((0.4, 4 * 0.4**1.5 * 0.0056920997883))


def test_copies_of_a_residual_count_once():
    noise = np.random.default_rng(0).standard_normal((10, 100, 40))
    alone = independent_count(noise)
    # Chance correlations add about 1 to Σρ², so the count errs low by half.
    assert alone == pytest.approx(noise.size / 2, rel=0.1)
    assert independent_count(np.tile(noise, 3)) == pytest.approx(alone)
    assert independent_count(np.repeat(noise, 8, axis=1)) == pytest.approx(1.5 * alone, rel=0.1)


def test_the_recovered_field_is_the_bars_compliance():
    field = inferred(correlated_bar(0.6, 1))
    error = field["compliance_median"] - field["compliance_exact"]
    assert np.sqrt(np.square(error).mean()) < 0.15 * field["compliance_exact"].std()
    assert field["l_gp_interval"][1] < 5


@pytest.mark.slow
@pytest.mark.parametrize(("true", "other"), [(0.6, 5), (5, 0.6)])
def test_the_interval_holds_a_known_length_and_not_the_other(true, other):
    bars = 10
    low, high = np.transpose([inferred(correlated_bar(true, seed))["l_gp_interval"] for seed in range(bars)])
    assert np.sum((low <= true) & (true <= high)) >= binom.ppf(0.01, bars, 0.9)
    assert np.sum((low <= other) & (other <= high)) <= bars / 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("bar", "words"),
    [
        ({}, "no field"),
        (random_bar(0.5, 0.25, 0), "shorter than a layer"),
        (correlated_bar(40, 0), "longer than this bar can show"),
    ],
)
def test_a_length_that_is_only_bounded_is_put_in_words(bar, words):
    assert words in inferred(bar).attrs["l_gp_note"]
