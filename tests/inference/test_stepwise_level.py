from dataclasses import replace

import numpy as np
import pytest

from enor.execution import map_here
from enor.inference.error_size import initial_posterior
from enor.inference.nor import fit_nor
from enor.inference.stepwise_level import match_bounds, stepwise_level
from enor.model.solvers.ensemble import FLOAT64
from enor.results import verdict
from enor.settings.translation import plan_for
from tests.references import plain_solver
from tests.references.monte_carlo import Z_LIMIT, z_score_between
from tests.references.problems import SMALL, fields_of, problem_of

PAPER = SMALL.replace(
    {
        "model": {"epsilon": 0.15, "sigma_bounds": "matched"},
        "sampler": {"coarse": "stepwise", "prior_draws": 40},
    }
)


@pytest.fixture(scope="module")
def fine():
    return replace(initial_posterior(problem_of(PAPER), fit_nor(problem_of(PAPER))), solver=FLOAT64)


@pytest.fixture(scope="module")
def stepwise(fine):
    return match_bounds(fine, plan_for(PAPER).sampling, map_here)


def plain_stepwise_loss(fine, errors, theta):
    problem, likelihood = fine.problem, fine.problem.likelihood
    waves, weights = problem.observations.waves(), problem.model.weights(theta[:-1])
    grid, u = waves.grid, waves.u.transpose(1, 2, 0)
    inside, predictions = u[:, grid.interior], []
    force = waves.pulse[1:-1, None, None] * waves.profile.T[grid.interior]
    for field in fields_of(problem, theta):
        pull = plain_solver.operator_rows(grid, weights, field).toarray() @ u[1:-1]
        predictions.append(2 * inside[1:-1] - inside[:-2] + grid.dt**2 * (pull + force))
    error = np.mean(predictions, axis=0) - inside[2:] + errors.bias
    sd = np.sqrt(np.maximum(np.var(predictions, axis=0, ddof=1) + errors.variance, 0))
    return np.sum(error**2 + (sd - likelihood.gamma * np.abs(error)) ** 2) / (2 * likelihood.epsilon**2)


def test_the_level_follows_the_exact_stepwise_loss_over_the_prior(fine, stepwise):
    prior, rng = stepwise.prior, np.random.default_rng(0)
    level, thetas = stepwise_level(stepwise, map_here), [prior.draw(rng) for _ in range(12)]
    plain = np.array([plain_stepwise_loss(fine, stepwise.correction, theta) for theta in thetas])
    compiled, expanded = np.transpose([(stepwise.value(x) + prior(x), prior(x) - level(x)) for x in thetas])
    np.testing.assert_allclose(compiled, plain, rtol=1e-4)
    assert np.std(expanded - plain) < 0.1 * np.std(plain)


def test_matching_narrows_the_bounds_until_the_losses_have_one_shape(fine, stepwise):
    def mismatch(box):
        points = [np.append(fine.prior.nor, s) for s in np.linspace(box.lower[-1], box.upper[-1], 5)]
        return np.ptp([fine.value(x) - stepwise.value(x) for x in points]) / fine.value(points[2])

    assert mismatch(stepwise.prior.box) <= 0.01 < mismatch(fine.prior.box)


@pytest.mark.slow
def test_both_coarse_levels_give_the_same_posterior(sample):
    settings = PAPER.replace({"sampler": {"draws": 800, "tune": 60}})
    runs = sample(settings), sample(settings.replace({"sampler.coarse": "quadratic"}))
    assert 0.2 < runs[0].summary["acceptance"] < runs[1].summary["acceptance"]
    draws = [np.dstack([run.draws["posterior"][name] for name in ("C", "ln_sigma_gp")]) for run in runs]
    for first, second in np.moveaxis(draws, -1, 0):
        assert abs(z_score_between(first, second)) < Z_LIMIT
        assert abs(z_score_between((first - first.mean()) ** 2, (second - second.mean()) ** 2)) < Z_LIMIT


def test_where_it_cannot_mix_the_verdict_says_why_and_has_the_remedy(sample):
    outcome = verdict(sample(SMALL.replace({"sampler.coarse": "stepwise", "model.epsilon": 0.03})))
    assert "hardly uses the data" in outcome.advice
    assert outcome.remedy == (("sampler.coarse", "quadratic"),)
