import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from enor.inference.error_size import initial_posterior
from enor.inference.nor import fit_nor
from enor.inference.quadratic_level import expand_about_mode, refit
from enor.mlda.transition import metropolis_walk
from enor.model.solvers.ensemble import FLOAT64
from tests.references import plain_solver
from tests.references.problems import SMALL, fields_of, problem_of

PROBLEM = problem_of(SMALL)


def plain_log_likelihood(problem, theta):
    weights, abc = problem.model.weights(theta[:-1]), problem.likelihood
    loss = plain_solver.loss(problem.observations.waves(), weights, fields_of(problem, theta), abc.gamma)
    return -loss.sum() / (2 * abc.epsilon**2)


@pytest.fixture(scope="module")
def posterior():
    return replace(initial_posterior(PROBLEM, fit_nor(PROBLEM)), solver=FLOAT64)


@pytest.fixture(scope="module")
def level(posterior):
    return expand_about_mode(posterior)


@pytest.mark.parametrize("run", ["periodic_run", pytest.param("random_run", marks=pytest.mark.slow)])
def test_stored_log_densities_differ_as_the_plain_float64_ones_do(run, request):
    run = request.getfixturevalue(run)
    problem, draws = problem_of(run.settings), run.draws["posterior"]
    errors = []
    for draw in np.argsort(draws["ln_sigma_gp"].values[0])[[0, draws.sizes["draw"] // 2, -1]]:
        free = draws["C"].values[0, draw, :23]
        log_prior = -np.sum((free - run.draws["constant_data"]["C_nor"].values[:23]) ** 2) / (2 * 0.1**2)
        plain = log_prior + plain_log_likelihood(problem, np.append(free, draws["ln_sigma_gp"][0, draw]))
        errors.append(run.draws["sample_stats"]["lp"].values[0, draw] - plain)
    assert np.ptp(errors) < 0.05


@pytest.mark.parametrize("spoil", [np.nan, np.inf, 1e30, -1e4])
def test_an_unstable_or_non_finite_proposal_is_impossible(posterior, spoil):
    theta = posterior.prior.start.copy()
    before = posterior(theta)
    theta[5] = spoil
    assert posterior(theta) == -math.inf
    assert posterior(posterior.prior.start) == before


def test_a_field_that_overflows_is_impossible(posterior):
    assert PROBLEM.log_likelihood(np.append(posterior.prior.nor, 1000)) == -math.inf


def test_the_starting_sigma_is_the_best_at_the_nor_kernel(posterior):
    start = posterior.prior.start
    values = [plain_log_likelihood(PROBLEM, start + np.eye(24)[-1] * shift) for shift in (-0.02, 0, 0.02)]
    assert np.argmax(values) == 1
    assert (posterior.prior.box.lower[-1], posterior.prior.box.upper[-1]) == pytest.approx(
        start[-1] + np.array([-1.5, 1.5])
    )


def test_the_expansion_sits_at_the_mode(posterior, level):
    peak = posterior(level.centre)
    assert all(posterior(level.centre + sign * axis) < peak for axis in level.axes for sign in (-1, 1))


def test_the_compiled_walk_equals_the_plain_one(level):
    rng = np.random.default_rng(0)
    increments = 0.5 * rng.standard_normal((400, 24)) @ level.axes
    increments[::7, -1] = 5  # out of bounds
    plan = level.centre, level(level.centre), increments, -rng.standard_exponential(400)
    ours, plain = level.walk(*plan), metropolis_walk(level, *plan)
    np.testing.assert_array_equal(ours.path, plain.path)
    assert ours[1:] == plain[1:]
    assert 40 < ours.accepted < 300


def test_refitting_brings_the_coarse_level_closer_on_new_points(posterior, level):
    thetas = level.centre + np.random.default_rng(0).standard_normal((300, 24)) @ level.axes
    fine = np.array([posterior(theta) for theta in thetas])
    refitted = refit(level, posterior.prior, thetas[:200], fine[:200])
    before, after = (
        np.std(fine[200:] - [coarse(theta) for theta in thetas[200:]]) for coarse in (level, refitted)
    )
    assert after < 0.7 * before


def test_a_small_epsilon_switches_to_a_more_exact_solver(finish, periodic_run):
    assert periodic_run.summary["solver"] == "leap"
    assert finish(SMALL.replace({"model.epsilon": 0.01})).summary["solver"] == "step64"


def test_additive_noise_has_the_gaussian_density(posterior):
    problem, free = (problem_of(SMALL.replace({"model.error": "additive"})), posterior.prior.nor)
    waves = problem.observations.waves()
    u = plain_solver.solve(waves, problem.model.weights(free), np.zeros(2 * waves.grid.nodes))
    errors = (u - waves.u.transpose(1, 2, 0)[:, waves.grid.interior])[2:]
    ours = [problem.log_likelihood(np.append(free, ln_sigma)) for ln_sigma in (-5, -3)]
    plain = [norm.logpdf(errors, scale=np.exp(ln_sigma)).sum() for ln_sigma in (-5, -3)]
    assert np.diff(ours) == pytest.approx(np.diff(plain))


def test_the_likelihood_is_smooth_in_an_inferred_l_gp(posterior):
    problem = problem_of(SMALL.replace({"model.l_gp": "infer"}))

    def roughness(step):
        values = [problem.log_likelihood(np.append(posterior.prior.start, i * step)) for i in range(-8, 9)]
        return np.abs(np.diff(values, 2)).max()

    # Second differences shrink as the square of the step; at a jump or a kink they would not.
    assert roughness(0.02) < roughness(0.08) / 8
