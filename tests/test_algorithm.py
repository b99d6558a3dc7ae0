"""The core takes an error model and observations that the library has never seen."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from enor import EnorError
from enor.algorithm import Plan, run_algorithm
from enor.data.windows import RecordedObservations
from enor.inference.likelihoods import AbcLikelihood, GaussianLikelihood
from enor.inference.options import SamplerOptions
from enor.microscale.dispersion import LongWave
from enor.model.error_models import AdditiveNoise, EmbeddedField, ErrorModel
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel
from enor.model.operator import Operator
from enor.prediction.bands import with_bands
from enor.prediction.predictor import PredictionOptions
from enor.problem import Problem
from enor.settings.translation import plan_for
from tests.references import plain_solver
from tests.references.problems import SMALL


@dataclass(frozen=True)
class UniformStiffening(ErrorModel):
    """The whole bar is exp(spread · ξ) times as stiff as its kernel."""

    parameters = ("spread",)

    def noise_size(self, grid):
        return 1

    def realise(self, grid, weights, values, xi):
        return Operator.uniform(grid, weights * np.exp(values["spread"] * xi[0]))


def carry_out(plan, pool):
    with pool.queue() as tasks:
        *_, state = run_algorithm(plan, tasks)
    return state.trace.as_tree(), with_bands(state.predictions.known, state.predictions.members)


def test_a_new_error_model_is_one_class(pool):
    plan = plan_for(SMALL.replace({"prediction.members": 200}))
    problem = replace(plan.problem, error=UniformStiffening())
    draws, predictions = carry_out(replace(plan, problem=problem), pool)

    # The sampled density is that of the plain solver, with a field that is the same everywhere.
    posterior, waves, gaps = draws["posterior"], problem.observations.waves(), []
    for draw in (0, 30, 59):
        free, ln_spread = posterior["C"].values[0, draw, :23], float(posterior["ln_spread"][0, draw])
        weights = problem.model.weights(free)
        members = problem.likelihood.operators(problem, np.append(free, ln_spread))
        fields = [np.full(321, member.weights[0] / weights[0] - 1) for member in members]
        assert np.std(np.log1p(fields)[:, 0], ddof=1) == pytest.approx(np.exp(ln_spread))
        prior = np.square(free - draws["constant_data"]["C_nor"].values[:23]).sum()
        plain = -(plain_solver.loss(waves, weights, fields, 1.25).sum() + prior) / (2 * 0.1**2)
        gaps.append(float(draws["sample_stats"]["lp"][0, draw]) - plain)
    assert np.ptp(gaps) < 0.05

    spread = np.sqrt(np.exp(2 * posterior["ln_spread"].values).mean())
    assert np.log(predictions["kernel_ensemble"][:, 0]).std() == pytest.approx(
        spread, rel=4 / np.sqrt(2 * 200)
    )
    assert predictions["packet_ensemble"].sizes["member"] == 200


def test_waves_that_no_dns_made_give_their_own_dispersion(pool):
    """Plane waves of masses and springs, for which ω = (2c / a) sin(ka / 2) exactly."""
    grid, speed, spacing = Grid(8, 0.05, 0.02, 1.2), 0.7, 0.35
    k = np.linspace(0.5, 8, 12)[:, None, None]
    omega = 2 * speed / spacing * np.sin(k * spacing / 2)
    u = np.cos(k * grid.x - omega * grid.dt * np.arange(101)[:, None])
    u += np.random.default_rng(0).normal(0, 1e-5, u.shape)
    model = NonlocalModel(grid, 24, LongWave(speed, -(spacing**2) / (4 * speed)))
    problem = Problem(RecordedObservations.of(grid, u), model, EmbeddedField(2), AbcLikelihood(members=4))
    plan = Plan(problem, SamplerOptions(draws=40, tune=30), PredictionOptions(5, 15, members=12))
    _, predictions = carry_out(plan, pool)

    curve = predictions["group_velocity_mean"].sel(omega=slice(0, 0.7 * 2 * speed / spacing))
    exact = speed * np.sqrt(1 - (curve["omega"] * spacing / (2 * speed)) ** 2)
    np.testing.assert_allclose(curve, exact, rtol=0.01)
    np.testing.assert_allclose(predictions["training_dns"], u[:, -1, grid.interior], atol=1e-6)


@pytest.mark.parametrize("part", [{"error": AdditiveNoise()}, {"likelihood": GaussianLikelihood()}])
def test_a_likelihood_that_cannot_learn_the_error_model_is_refused(part):
    with pytest.raises(EnorError, match="likelihood"):
        replace(plan_for(SMALL).problem, **part)


@pytest.mark.parametrize("u", [np.ones((2, 9, 160)), np.ones((9, 161)), np.full((2, 9, 161), np.nan)])
def test_waves_that_do_not_fit_the_grid_are_refused(u):
    with pytest.raises(EnorError, match="161 nodes"):
        RecordedObservations.of(Grid(8, 0.05, 0.02, 1.2), u)
