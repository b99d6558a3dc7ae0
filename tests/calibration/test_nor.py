import numpy as np
import pytest

from enor import Settings
from enor.calibration.nor import NorProblem, fit_nor
from enor.calibration.training import training_data
from enor.microscale.bar import PAPER_MATERIAL
from enor.microscale.dispersion import bloch_dispersion
from tests.references import plain_solver
from tests.references.problems import SMALL


def test_the_periodic_kernel_has_blochs_dispersion(periodic_run):
    family = NorProblem.of(Settings()).family
    omega, velocity = family.pass_band(periodic_run.draws["constant_data"]["C_nor"].values @ family.basis)
    exact = bloch_dispersion(PAPER_MATERIAL.mean_cell, omega[omega <= 3]).group_velocity
    np.testing.assert_allclose(velocity[omega <= 3], exact, rtol=0.01)
    assert omega[-1] == pytest.approx(4.2053, rel=0.015)


def test_the_fit_is_a_minimum_of_the_plain_objective():
    problem = NorProblem.of(SMALL)
    window, family = training_data(problem.training), problem.family
    data = window.u.transpose(1, 2, 0)[:, window.grid.interior]

    def objective(free):
        u = plain_solver.solve(window, family.weights(free), np.zeros(2 * window.grid.nodes))
        relative = np.square(u - data).sum(axis=(0, 1)) / np.square(data).sum(axis=(0, 1))
        return relative.sum() + 1e-7 * np.square(family.coefficients(free)).sum()

    free = fit_nor(problem)
    assert problem.value(free) == pytest.approx(objective(free), rel=1e-5)
    assert min(objective(free + sign * 3 * axis) for axis in np.eye(23) for sign in (-1, 1)) > objective(free)
