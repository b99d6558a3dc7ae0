import numpy as np
import pytest

from enor.model.grid import Grid
from enor.model.operator import Operator
from enor.model.solvers.driven import DrivenSolver
from enor.model.solvers.ensemble import Waves
from enor.model.solvers.last_step import LastStepSolver
from tests.references import plain_solver

GRID = Grid(60, 0.05, 0.02, 0.4)
WEIGHTS = np.array([4, 2, -0.5, 1, 0.3, -0.2, 0.5, 0.1])


@pytest.mark.parametrize(("step", "both_ends"), [(2, False), (40, True), (1500, False), (1500, True)])
def test_equals_stepping_through_time(step, both_ends):
    rng = np.random.default_rng(step)
    field = 0.2 * rng.normal(size=2 * GRID.nodes - 1)
    u = np.zeros((2, step + 1, GRID.nodes))
    driven = GRID.collar if both_ends else GRID.collar[: GRID.bonds]
    u[:, :, driven] = rng.normal(size=(2, step + 1, driven.size))
    stepped = plain_solver.solve(Waves(GRID, u, 0 * u[:, 0], np.zeros(step + 1)), WEIGHTS, field)[-1].T

    ours = DrivenSolver(GRID, u[:, :, GRID.collar]).solve(Operator(GRID, WEIGHTS, field), step)
    np.testing.assert_allclose(ours, stepped, atol=1e-7 * np.abs(stepped).max())


def test_stability_and_the_bound_agree_with_the_eigenvalues():
    grid, verdicts = Grid(10, 0.05, 0.02, 0.4), set()
    rng = np.random.default_rng(0)
    for sigma, stiffening in [(0, 1), (0.3, 1), (1, 1), (3, 1), (0, 400), (0.2, 300), (0, 700)]:
        field, weights = sigma * rng.normal(size=2 * grid.nodes - 1), stiffening * WEIGHTS
        spectrum = np.linalg.eigvalsh(
            -plain_solver.operator_rows(grid, weights, field).toarray()[:, grid.interior]
        )
        stable = bool(spectrum[0] > 0 and spectrum[-1] * grid.dt**2 < 4)
        operator = Operator(grid, weights, field)
        assert operator.is_stable == stable
        if stable:
            assert spectrum[-1] < operator.spectral_bound < 1.6 * spectrum[-1]
        verdicts.add(stable)
    assert verdicts == {True, False}


def test_loads_as_vector_lanes_give_the_same_waves():
    t, operator = np.arange(1001) * GRID.dt, Operator(GRID, WEIGHTS, 0.2 * np.sin(GRID.midpoints))
    pulses = np.exp(-(((t - 8) / 2) ** 2)) * np.sin(np.outer([0.5, 1, 2], t))
    left = np.repeat(pulses[..., None], GRID.bonds, axis=-1)
    plain = DrivenSolver(GRID, np.dstack([left, 0 * left])).solve(operator, 1000)
    lanes = DrivenSolver(GRID, left[:, ::4].astype(np.float32), 4).solve_many(operator, 1000)
    np.testing.assert_allclose(lanes, plain, atol=1e-3 * np.abs(plain).max())


@pytest.mark.parametrize(
    ("loads", "bonds", "nodes", "steps"), [(31, 24, 121, 101), (3, 3, 30, 40), (9, 8, 62, 300)]
)
def test_a_windows_last_step_equals_stepping_through_arbitrary_data(loads, bonds, nodes, steps):
    rng = np.random.default_rng(loads)
    grid = Grid((nodes - 1) * 0.05, 0.05, 0.02, bonds * 0.05)
    waves = Waves(
        grid, rng.normal(size=(loads, steps, nodes)), rng.normal(size=(loads, nodes)), rng.normal(size=steps)
    )
    solver = LastStepSolver(waves)
    for stiffening in 1, 3:
        weights, field = stiffening * rng.uniform(0, 10 / bonds, bonds), 0.2 * rng.normal(size=2 * nodes - 1)
        operator, stepped = Operator(grid, weights, field), plain_solver.solve(waves, weights, field)[-1].T
        assert solver.serves(operator)
        np.testing.assert_allclose(solver.solve(operator), stepped, atol=1e-5 * np.abs(stepped).max())
    assert not solver.serves(Operator(grid, -weights, field))
    assert not solver.serves(Operator(grid, weights, field, damping=weights))
