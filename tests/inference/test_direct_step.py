import numpy as np
import pytest
from scipy import stats

from enor.inference.direct_step import CORRELATION, DirectStep
from enor.inference.posterior import Box
from enor.inference.quadratic_level import QuadraticLevel
from enor.mlda.chain import Tuning, advance, start_chain
from enor.mlda.transition import Hierarchy
from tests.references.monte_carlo import Z_LIMIT, worst_z_score, z_score, z_score_between

COVARIANCE = np.array([[4, 1.2, 0.5], [1.2, 1, 0.8], [0.5, 0.8, 1]])


def level(lower, upper, mean=(0, 0, 0), width=1.0):
    axes, box = width * np.linalg.cholesky(COVARIANCE).T, Box(np.array(lower), np.array(upper))
    return QuadraticLevel(np.zeros(3), axes, np.linalg.solve(axes.T, mean), box)


def sampled(coarse, fine, draws=1500):
    hierarchy, start = Hierarchy((coarse, fine), (1,)), coarse.box.clip(np.zeros(3))
    states = (
        start_chain(hierarchy, Tuning(DirectStep(coarse)), start, np.random.default_rng(seed))
        for seed in (1, 2)
    )
    return np.array([advance(hierarchy, state, draws, tune=False)[1].x[20:] for state in states])


@pytest.mark.parametrize("bounds", [(-9, 9), (-0.3, 0.8), (40, 41), (-41, -40)])
def test_a_bounded_parameter_is_a_truncated_normal_and_the_others_follow_it(bounds):
    exact = level([-np.inf, -np.inf, bounds[0]], [np.inf, np.inf, bounds[1]])
    draws = sampled(exact, exact)
    rest = draws[..., :2] - draws[..., 2:] * COVARIANCE[2, :2]
    marginals = [stats.norm(0, np.sqrt(4 - 0.25)), stats.norm(0, 0.6), stats.truncnorm(*bounds)]
    assert worst_z_score(np.dstack([rest, draws[..., 2]]), marginals, 1.2 - 0.4) < Z_LIMIT


@pytest.mark.slow
def test_two_coupled_bounded_parameters_are_right_under_a_biased_coarse_level():
    lower, upper = [-np.inf, -0.5, -2], [np.inf, 2, 0.7]
    draws = sampled(level(lower, upper, (0.5, 0.2, -0.1), 1.2), level(lower, upper), 1200)
    free = np.random.default_rng(0).multivariate_normal(np.zeros(3), COVARIANCE, 20_000)
    kept = free[((free > lower) & (free < upper)).all(axis=1)][None]
    for i, j in zip(*np.triu_indices(3), strict=True):
        assert abs(z_score_between(draws[..., i], kept[..., i])) < Z_LIMIT
        assert abs(z_score_between(draws[..., i] * draws[..., j], kept[..., i] * kept[..., j])) < Z_LIMIT


def test_successive_draws_lean_to_opposite_sides():
    exact = level([-np.inf, -np.inf, -9], [np.inf, np.inf, 9])
    draws = sampled(exact, exact)
    for i in range(3):
        assert abs(z_score(draws[:, 1:, i] * draws[:, :-1, i], CORRELATION * COVARIANCE[i, i])) < Z_LIMIT
