import numpy as np
import pytest

from enor import Settings
from enor.inference.nor import NorLoss, fit_nor
from enor.microscale.bar import PAPER_MATERIAL
from enor.microscale.dispersion import bloch_dispersion
from tests.references import plain_solver
from tests.references.problems import SMALL, problem_of


def test_the_periodic_kernel_has_blochs_dispersion(periodic_run):
    model = problem_of(Settings()).model
    omega, velocity = model.pass_band(periodic_run.draws["constant_data"]["C_nor"].values @ model.basis)
    exact = bloch_dispersion(PAPER_MATERIAL.mean_cell, omega[omega <= 3]).group_velocity
    np.testing.assert_allclose(velocity[omega <= 3], exact, rtol=0.01)
    assert omega[-1] == pytest.approx(4.2053, rel=0.015)


def test_the_fit_is_a_minimum_of_the_plain_objective():
    problem = problem_of(SMALL)
    waves, model = problem.observations.waves(), problem.model
    data = waves.u.transpose(1, 2, 0)[:, waves.grid.interior]

    def objective(free):
        u = plain_solver.solve(waves, model.weights(free), np.zeros(2 * waves.grid.nodes))
        relative = np.square(u - data).sum(axis=(0, 1)) / np.square(data).sum(axis=(0, 1))
        return relative.sum() + 1e-7 * np.square(model.coefficients(free)).sum()

    free = fit_nor(problem)
    assert NorLoss(problem.observations, model, 1e-7).value(free) == pytest.approx(objective(free), rel=1e-5)
    assert min(objective(free + sign * 3 * axis) for axis in np.eye(23) for sign in (-1, 1)) > objective(free)
