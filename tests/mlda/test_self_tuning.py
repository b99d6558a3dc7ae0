"""What a chain finds out for itself, on plain densities with known marginals."""

import numpy as np
import pytest
from arviz_stats.base import array_stats
from scipy import stats

from enor.mlda.bend import fit_bend
from enor.mlda.correction import fit_correction
from enor.mlda.mixture import fit_mixture
from enor.mlda.self_tuning import Choices, SelfTuningChain
from tests.references.monte_carlo import Z_LIMIT, worst_z_score, z_score

PRECISION = np.linalg.inv([[1, 0.95], [0.95, 1]])


def gaussian(mean, sd):
    return lambda x: -0.5 * (z := (x - mean) / sd) @ PRECISION @ z


def sampled(densities, start, draws=1200, tune=400, **choices):
    chain = SelfTuningChain(densities, Choices((10, 2)[: len(densities) - 1], **choices))
    rng, kept = np.random.default_rng(0), []
    chain.move_to(np.array(start, dtype=float))
    for draw in range(tune + draws):
        chain.draw(rng, draw < tune)
        kept.append(chain.position.x)
    return np.array([kept[tune:]]), chain


@pytest.mark.parametrize("start", [(4e-11, 2.5e9), (0, 0)])
@pytest.mark.parametrize("base", ["jumps", "demetropolisz"])
def test_any_scale_from_any_start(start, base):
    mean, sd = np.array([3e-11, 2e9]), np.array([2e-14, 3e6])
    draws, _ = sampled([gaussian(mean + 0.3 * sd, 1.2 * sd), gaussian(mean, sd)], start, base=base)
    assert worst_z_score((draws - mean) / sd, [stats.norm()] * 2, 0.95) < Z_LIMIT


@pytest.mark.parametrize("shifts", [[(4, -1)], [(30, 10), (-8, 5)]])
def test_coarse_posteriors_many_sd_away_are_corrected(shifts):
    def skewed(shift):
        return lambda x: (3 * (x - shift) - np.exp(np.minimum(x - shift, 200))).sum()

    def near(shift):
        return lambda x: skewed(0)(x) + 0.5 * np.dot(shift, x) - 0.2 * x @ x

    draws, _ = sampled([*map(near, shifts), skewed(0)], (0, 0))
    assert worst_z_score(draws, [stats.loggamma(3)] * 2) < Z_LIMIT


def test_without_the_correction_they_are_not():
    draws, _ = sampled([gaussian([4, -1], 1), gaussian(0, 1)], (0, 0), 300, corrects=False)
    assert len(np.unique(draws[..., 0])) < 100


def test_nothing_adapts_after_the_tuning():
    _, chain = sampled([gaussian(1, 1), gaussian(0, 1)], (0, 0), 1, 100)
    tuning, correction = chain.tuning, chain.coarse_levels[0].correction
    for seed in range(200):
        chain.draw(np.random.default_rng(seed), tune=False)
    assert chain.tuning is tuning and chain.coarse_levels[0].correction is correction


@pytest.mark.parametrize("start", [(0, 0), (1, 1)])
@pytest.mark.parametrize("fault", [np.nan, -np.inf])
def test_the_finer_level_stands_in_where_a_coarse_one_fails(fault, start):
    def failing(x):
        return fault if x[0] > 0.5 else gaussian(0.2, 1.1)(x) - 1000

    draws, chain = sampled([failing, gaussian(0, 1)], start)
    assert worst_z_score(draws, [stats.norm()] * 2, 0.95) < Z_LIMIT
    assert chain.coarse_levels[0].first_fault[0][0] > 0.5


def test_a_constraint_that_all_levels_share_costs_few_fine_evaluations():
    outside = []

    def fine(x):
        return -x @ x / 2 if x.min() > 0 else outside.append(x) or -np.inf

    draws, chain = sampled([lambda x: -x @ x / 3 if x.min() > 0 else -np.inf, fine], (1, 1))
    assert worst_z_score(draws, [stats.halfnorm()] * 2) < Z_LIMIT
    assert len(outside) < 300 and chain.coarse_levels[0].first_fault is None


def test_a_cubic_gap_is_fitted_exactly_and_noise_is_not():
    rng = np.random.default_rng(0)
    x, new = rng.standard_normal((2, 300, 3))

    def coarse(x):
        return -np.cosh(x).sum(axis=-1)

    def fine(x):
        return 0.7 * coarse(x) + x[..., 0] - x[..., 1] * x[..., 2] + 0.1 * x[..., 0] ** 3

    exact = fit_correction(x, coarse(x), fine(x))
    np.testing.assert_allclose([exact.applied(each, coarse(each)) for each in new], fine(new), atol=0.01)
    noisy = fit_correction(x, coarse(x), coarse(x) + 0.3 * rng.standard_normal(300))
    assert np.std([noisy.applied(each, coarse(each)) for each in new] - coarse(new)) < 0.1


def test_a_mixtures_draws_have_its_density():
    rng = np.random.default_rng(0)
    z = rng.standard_normal((600, 2))
    fit = fit_mixture(np.column_stack([z[:, 0], z[:, 0] ** 2 + 0.3 * z[:, 1]]) * [1, 10])
    draws = fit.draws(rng, 40_000)
    # In two dimensions a standard t has the height 1 / 2π.
    ratios = (
        2 * np.pi * stats.norm([0, 5], [0.5, 4]).pdf(draws).prod(axis=1) / np.exp(fit.log_densities(draws))
    )
    assert len(fit.shares) > 3 and abs(z_score(ratios[None], 1)) < Z_LIMIT


def parabolic_ridge(z):
    return np.column_stack([z[:, 0], z[:, 0] + 0.2 * z[:, 0] ** 2 + 0.06 * z[:, 1]])


def test_a_curved_ridge_is_straightened_and_a_straight_one_left_alone():
    z, units = np.random.default_rng(0).standard_normal((1000, 2)), np.array([3e-11, 2e9])
    points = parabolic_ridge(z) * units
    bend = fit_bend(points)
    np.testing.assert_allclose(bend.bent(bend.straightened(points)) / units, points / units, atol=1e-12)
    before, after = (np.linalg.det(np.cov((each / units).T)) for each in (points, bend.straightened(points)))
    assert after < before / 4
    assert fit_bend(z @ [[1, 1], [0, 0.02]]) is None


def test_a_thin_curved_ridge_is_sampled_right_and_quickly():
    def standard(x):
        return np.stack([x[..., 0], (x[..., 1] - x[..., 0] - 0.2 * x[..., 0] ** 2) / 0.06], axis=-1)

    def ridge(x):
        return -np.square(standard(x)).sum() / 2

    draws, chain = sampled([lambda x: 0.9 * ridge(x), ridge], (0, 0))
    assert chain.tuning.base.bend is not None
    assert worst_z_score(standard(draws), [stats.norm()] * 2) < Z_LIMIT
    assert array_stats.ess(draws, chain_axis=0, draw_axis=1).min() > 400


def test_a_chain_leaves_a_false_peak_of_the_coarse_level():
    def coarse(x):
        return np.logaddexp(gaussian(0, 1)(x), 40 + gaussian(2.5, 0.3)(x) if frozen else -np.inf)

    frozen = False
    _, chain = sampled([coarse, gaussian(0, 1)], (0, 0), 1)
    frozen, rng = True, np.random.default_rng(1)
    chain.move_to(np.array([2.5, 2.5]))
    places = [chain.draw(rng, tune=False) and chain.position.x[0] for _ in range(300)]
    assert min(places) < -1


def test_a_correction_makes_no_false_peak_far_from_its_points():
    x = np.random.default_rng(0).standard_normal((200, 1))
    coarse, fine = -np.tanh(x[:, 0] / 5) * 20, -(x[:, 0] ** 2) / 2
    correction = fit_correction(x, coarse, fine + 0.2 * x[:, 0] ** 3)
    far = [correction.applied(np.array([each]), -20) for each in (10.0, 100.0)]
    assert far[1] < far[0] < (fine + 0.2 * x[:, 0] ** 3).max()
