import numpy as np
import pytest

from enor.model.error_models import SeriesField
from enor.model.grid import Grid
from enor.model.series import SeriesOperator
from enor.model.solvers.driven import DrivenSolver
from enor.model.solvers.ensemble import StepSolver, Waves
from tests.references import plain_solver
from tests.references.monte_carlo import Z_LIMIT

GRID = Grid(3, 0.05, 0.02, 0.35)
RNG = np.random.default_rng(0)
WEIGHTS, FIELD = RNG.uniform(1, 20, GRID.bonds), RNG.uniform(-0.5, 0.5, 2 * GRID.nodes - 1)
OPERATOR = SeriesOperator(GRID, WEIGHTS, FIELD)


def test_a_strain_proportional_to_the_compliance_is_in_equilibrium():
    u = np.array([np.trapezoid(1 + FIELD[: 2 * node + 1]) for node in range(GRID.nodes)])
    force = np.zeros(GRID.nodes)
    for bond, row in enumerate(OPERATOR.stiffness, start=1):
        pull = row[:-bond] * (u[bond:] - u[:-bond])
        force[:-bond] += pull
        force[bond:] -= pull
    np.testing.assert_allclose(force[GRID.interior], 0, atol=1e-9)
    assert abs(force[0]) > 100


def test_the_plotted_bonds_are_the_solved_ones():
    for bond in (1, 4, GRID.bonds):
        factors = OPERATOR.bond_factors(bond)[bond:-bond:2]
        np.testing.assert_allclose(WEIGHTS[bond - 1] * factors, OPERATOR.stiffness[bond - 1, :-bond])


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-11), (np.float32, 3e-4)])
def test_the_ensemble_solver_agrees_with_the_plain_version(dtype, tolerance):
    rng = np.random.default_rng(1)
    waves = Waves(
        GRID, rng.normal(size=(5, 20, GRID.nodes)), rng.normal(size=(5, GRID.nodes)), rng.normal(size=20)
    )
    members = [SeriesOperator(GRID, WEIGHTS * scale, FIELD * scale) for scale in (0.5, 1, 1.5)]
    loss = StepSolver(waves, 3, dtype).misfit(members, 1.25).loss
    assert loss == pytest.approx(plain_solver.series_loss(waves, members, 1.25), rel=tolerance)


def test_the_packet_solver_agrees_with_the_plain_version():
    u = np.zeros((1, 201, GRID.nodes))
    u[0, 2:, : GRID.bonds] = np.sin(0.05 * np.arange(199))[:, None] ** 3
    plain = plain_solver.solve(Waves(GRID, u, 0 * u[:, 0], np.zeros(201)), WEIGHTS, FIELD, series=True)
    ours = DrivenSolver(GRID, u[..., GRID.collar]).solve(OPERATOR, 200)
    np.testing.assert_allclose(ours[0], plain[-1, :, 0], atol=1e-6)


def test_the_compliance_is_positive_with_mean_one():
    error, count = SeriesField(0.15), 4000
    xi = np.random.default_rng(2).standard_normal((count, error.noise_size(GRID)))
    compliance = np.array(
        [1 + each.field[60] for each in error.ensemble(GRID, xi)(WEIGHTS, {"sigma_gp": 0.7})]
    )
    assert compliance.min() > 0
    assert abs(compliance.mean() - 1) < Z_LIMIT * compliance.std() / count**0.5
