import os
import subprocess
import sys

import numpy as np
import pytest

from enor.inference.nor import first_guess
from enor.microscale.bar import PAPER_MATERIAL
from enor.microscale.dispersion import long_wave
from enor.microscale.loads import Source
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel
from enor.model.operator import Operator
from enor.model.solvers.ensemble import MultistepSolver, StepSolver, Waves
from tests.references import plain_solver
from tests.references.problems import SMALL, problem_of


def test_independently_computed_values():
    grid, source, m = Grid(20, 0.05, 0.02, 1.2), Source(10, 0.2), np.arange(25)
    waves = Waves(
        grid, np.zeros((1, 101, 401)), source.profile(grid.x)[None], source.pulse(np.arange(101) * 0.02)
    )
    weights = 20 * np.exp(-m / 3) * np.cos(m / 3) @ NonlocalModel(grid, 24, long_wave(PAPER_MATERIAL)).basis
    solver = StepSolver(waves, 1, np.float64)
    u = solver.misfit([Operator(grid, weights, np.sin(3 * grid.midpoints), 0.2)], keep=np.array([100])).error[
        0, :, 0
    ]
    expected = [1.43183371182, 0.0221626861783, 0.0170701930063, 0.525673983836]
    np.testing.assert_allclose(u[np.array([200, 210, 250, 300]) - 24], expected, rtol=1e-9)


class AnyOperator(Operator):
    """As a subclass, it is packed from its table of stiffnesses."""


@pytest.mark.parametrize("kind", [Operator, AnyOperator])
@pytest.mark.parametrize(
    ("dtype", "tolerance"), [(np.float64, 1e-11), (np.float32, np.finfo(np.float32).eps ** 0.5)]
)
@pytest.mark.parametrize(
    ("loads", "bonds", "nodes", "steps"), [(31, 24, 121, 23), (5, 3, 30, 3), (40, 7, 62, 12)]
)
def test_agrees_with_the_plain_version_on_arbitrary_data(kind, dtype, tolerance, loads, bonds, nodes, steps):
    rng = np.random.default_rng(loads)
    grid = Grid((nodes - 1) * 0.05, 0.05, 0.02, bonds * 0.05)
    waves = Waves(
        grid, rng.normal(size=(loads, steps, nodes)), rng.normal(size=(loads, nodes)), rng.normal(size=steps)
    )
    weights, fields = rng.uniform(-5, 20, bonds), rng.normal(size=(3, 2 * nodes - 1))
    solver = StepSolver(waves, 3, dtype)

    solver.misfit(
        [Operator.uniform(grid, np.full(bonds, np.nan))] * 3
    )  # an overflow must leave nothing behind
    members = [kind(grid, weights, field, 0.3) for field in fields]
    misfit = solver.misfit(members, 1.25, keep=np.array([2, steps - 1][: steps - 2]))

    error, deviation = plain_solver.moments(waves, weights, 0.3 * fields)
    np.testing.assert_allclose(
        misfit.loss, plain_solver.loss(waves, weights, 0.3 * fields, 1.25), rtol=tolerance
    )
    np.testing.assert_allclose(misfit.error[-1], error[-1], atol=tolerance * np.abs(error).max())
    np.testing.assert_allclose(
        misfit.deviation[-1], deviation[-1], atol=tolerance**0.5 * np.abs(error).max() / 10
    )


def test_many_steps_at_once_agrees_with_the_plain_version_on_simulated_data():
    problem = problem_of(SMALL)
    waves, weights = problem.observations.waves(), problem.model.weights(first_guess(problem))
    fields = np.cos(np.arange(1, 5)[:, None] * waves.grid.midpoints)
    solver = MultistepSolver(waves, 4, np.sqrt(problem.model.omega_squared(weights).max()))
    plain = plain_solver.loss(waves, weights, 0.1 * fields, 1.25)
    members = [Operator(waves.grid, weights, field, 0.1) for field in fields]
    np.testing.assert_allclose(solver.misfit(members, 1.25).loss, plain, rtol=2e-3)


def test_skipping_what_is_at_rest_changes_no_bit():
    loads = {"sources": list(np.linspace(1, 2, 17)), "ramps": [2], "window": 2}
    problem = problem_of(SMALL.replace({"bar.length": 120, "training": loads}))
    waves, weights = problem.observations.waves(), problem.model.weights(first_guess(problem))
    skipping, whole = (MultistepSolver(waves, 2, 4.3) for _ in range(2))
    assert all(moves.max() > 3 for moves in skipping._first_moves)
    whole._first_moves = [0 * moves for moves in whole._first_moves]
    for size in (np.nan, 0.1):
        members = [Operator(waves.grid, weights, np.cos(k * waves.grid.midpoints), size) for k in (1, 2)]
        results = [solver.misfit(members, 1.25, np.array([30, 100])) for solver in (skipping, whole)]
    assert np.isfinite(results[0].loss).all()
    for ours, expected in zip(*results, strict=True):
        np.testing.assert_array_equal(ours, expected)


@pytest.mark.slow
def test_the_same_source_runs_on_a_generic_processor():
    tests = [
        sys.executable,
        "-m",
        "pytest",
        "-q",
        "-p",
        "no:cacheprovider",
        __file__,
        "-k",
        "independently or 31 or many_steps_at_once",
    ]
    result = subprocess.run(
        tests, env=os.environ | {"NUMBA_CPU_NAME": "generic"}, capture_output=True, text=True
    )
    assert "6 passed" in result.stdout, result.stdout
