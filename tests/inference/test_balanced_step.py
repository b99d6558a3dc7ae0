"""The balanced step, against exact draws. Its errors come from independent chains, since ArviZ overrates them."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats
from scipy.special import log_ndtr

from enor.execution import map_here
from enor.inference.balanced_chain import BalancedChain
from enor.inference.balanced_set import ROUND, balanced_set, round_length
from enor.inference.diagnostics import has_converged
from enor.inference.direct_step import DirectStep
from enor.inference.multilevel_sampler import MultilevelSampler
from enor.inference.normal_scores import NormalScores
from enor.inference.options import SamplerOptions
from enor.inference.posterior import Box
from enor.inference.quadratic_level import QuadraticLevel
from enor.mlda.chain import ChainState, Tuning
from enor.mlda.transition import locate
from enor.previews import levels_of
from tests.inference.test_direct_step import COVARIANCE, level
from tests.references.monte_carlo import Z_LIMIT
from tests.references.problems import SMALL

TUNE = 5


def chain_from(coarse, fine, x, seed):
    state = ChainState(locate((coarse, fine), x), Tuning(DirectStep(coarse)), seed, TUNE)
    return BalancedChain(NormalScores(coarse), fine, TUNE), state


def sampled(coarse, fine, starts, draws):
    chains = (chain_from(coarse, fine, x, seed) for seed, x in enumerate(starts))
    return np.array([chain.advance(state, draws)[1].x for chain, state in chains])


def worst_z_score(per_chain, expected):
    return np.abs((per_chain.mean(axis=0) - expected) / stats.sem(per_chain)).max()


def standard_normal(size):
    unbounded = np.full(size, np.inf)
    return QuadraticLevel(np.zeros(size), np.eye(size), np.zeros(size), Box(-unbounded, unbounded))


@pytest.mark.parametrize("size", [1, 5, 24, 29, 60])
def test_every_point_of_a_set_is_a_standard_normal_draw(size):
    rng = np.random.default_rng(size)
    firsts = rng.standard_normal((300, size))
    sets = np.array([balanced_set(rng, first) for first in firsts])
    assert sets.shape[1] == round_length(size) + 1
    np.testing.assert_allclose(sets[:, 0], firsts, atol=1e-12)
    for place in (1, 2, 17, -1):
        assert stats.kstest(sets[:, place, -1], "norm").pvalue > 1e-4
        assert stats.kstest(np.square(sets[:, place]).sum(axis=1), stats.chi2(size).cdf).pvalue > 1e-4


@pytest.mark.parametrize("bounds", [(-9, 9), (-0.3, 0.8), (40, 41), (-41, -40)])
def test_the_scores_of_a_bounded_parameter_are_its_quantiles(bounds):
    exact = level([-np.inf, -np.inf, bounds[0]], [np.inf, np.inf, bounds[1]])
    scores = np.random.default_rng(0).standard_normal((20, 3))
    points, densities = NormalScores(exact).points(scores)
    np.testing.assert_allclose(points[:, 2], stats.truncnorm(*bounds).ppf(stats.norm.cdf(scores[:, 0])))
    np.testing.assert_allclose([NormalScores(exact).of(point) for point in points], scores, atol=1e-7)
    assert np.ptp(densities - [exact(point) for point in points]) < 1e-9


def test_a_skewed_bounded_target_stays_under_a_biased_coarse_level():
    lower, upper, rng = [-np.inf, -0.5, -2], [np.inf, 2, 0.7], np.random.default_rng(0)
    gaussian, coarse = level(lower, upper), level(lower, upper, (0.5, 0.2, -0.1), 1.2)
    free = rng.multivariate_normal(np.zeros(3), COVARIANCE, 1_500_000)
    is_kept = ((free > lower) & (free < upper)).all(axis=1) & (
        rng.random(len(free)) < stats.norm.cdf(free[:, 0])
    )
    exact = free[is_kept]

    def moments(x):
        return np.concatenate([x, x**2, x * np.roll(x, 1, axis=-1), x**3], axis=-1).mean(axis=-2)

    def fine(x):
        return gaussian(x) + log_ndtr(x[0])

    draws = sampled(coarse, fine, exact[:300], 2 * ROUND)
    assert worst_z_score(moments(draws), moments(exact)) < Z_LIMIT
    assert worst_z_score(moments(sampled(coarse, gaussian, exact[:30], ROUND)), moments(exact)) > Z_LIMIT


def test_two_rounds_converge_and_are_better_than_as_many_independent_draws():
    exact = standard_normal(24)
    draws = sampled(exact, exact, np.random.default_rng(0).standard_normal((40, 24)), 2 * ROUND)
    assert all(has_converged(chains) for chains in np.split(draws, 10))
    assert draws.mean(axis=1).var() < 0.2 / (2 * ROUND)
    assert np.square(draws).mean(axis=1).var() < 0.3 * 2 / (2 * ROUND)


def test_a_round_never_costs_more_than_one_evaluation_a_draw():
    coarse, points = standard_normal(4), []

    def fine(x):
        points.append(x)
        return -8 * x @ x if x[0] > -0.2 else np.nan

    chain, state = chain_from(coarse, fine, np.zeros(4), 1)
    draws = chain.advance(state, 3 * ROUND)[1]
    assert len(points) == 1 + 3 * ROUND
    assert (draws.x[:, 0] > -0.2).all() and draws.accepted[:, 1].mean() < 0.2


@pytest.mark.parametrize("made", [1, ROUND - 1, ROUND, ROUND + 9])
def test_a_chain_goes_on_from_its_draws_alone(made):
    lower, upper = [-np.inf, -0.5, -2], [np.inf, 2, 0.7]
    chain, state = chain_from(level(lower, upper, width=1.3), level(lower, upper), np.zeros(3), 3)
    whole = chain.advance(state, 3 * ROUND)[1].x
    rest = chain.advance(chain.skip(state, whole[:made]), 3 * ROUND - made)[1].x
    np.testing.assert_array_equal(rest, whole[made:])


def test_only_a_poor_coarse_level_is_refitted_on_further_points():
    levels = levels_of(SMALL)
    sampler = MultilevelSampler(levels.fine, SamplerOptions(), levels.coarse)
    state, burn_in = sampler.advance(sampler.start(0), 4, tune=True)
    sampler, states = sampler.adapted([state], burn_in)

    def acceptance(sampler, states, _):
        return sampler.advance(replace(states[0], draw=12), 2 * ROUND, tune=False)[1].accepted[:, 1].mean()

    kept, refitted = (replace(sampler, misfit=each).refined(states, burn_in, map_here) for each in (0.2, 0.3))
    assert kept[2] == 0 and refitted[2] in (72, 144, 216)
    assert acceptance(*refitted) > acceptance(*kept)
