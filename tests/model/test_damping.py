import numpy as np
import pytest

from enor import Settings
from enor.inference.nor import first_guess
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel
from enor.model.linear_fit import fit_kernels
from enor.model.operator import Operator
from enor.model.solvers.driven import DrivenSolver
from enor.model.solvers.ensemble import StepSolver, Waves
from enor.model.symbol import complex_wavenumbers, stepped_frequency
from tests.references import lossy_bars, plain_solver
from tests.references.problems import problem_of

GRID = Grid(6, 0.05, 0.02, 0.4)
WEIGHTS = np.array([4, 2, -0.5, 1, 0.3, -0.2, 0.5, 0.1])
DAMPING = np.array([1, 0.3, -0.1, 0.1, 0, 0.05, -0.02, 0.01])


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-11), (np.float32, 1e-4)])
@pytest.mark.parametrize(("loads", "steps"), [(1, 3), (19, 23)])
def test_the_ensembles_solve_agrees_with_the_plain_version(dtype, tolerance, loads, steps):
    rng = np.random.default_rng(loads)
    u, profile = rng.normal(size=(loads, steps, GRID.nodes)), rng.normal(size=(loads, GRID.nodes))
    waves = Waves(GRID, u, profile, rng.normal(size=steps))
    fields = rng.uniform(-0.6, 0.6, (3, 2 * GRID.nodes - 1))
    members = [Operator(GRID, WEIGHTS, field, damping=DAMPING) for field in fields]
    misfit = StepSolver(waves, 3, dtype).misfit(members, keep=np.array([steps - 1]))

    plain = np.array([plain_solver.damped_solve(waves, WEIGHTS, DAMPING, field)[-1] for field in fields])
    allowed = tolerance * np.abs(plain).max()
    np.testing.assert_allclose(misfit.error[0] + u[:, -1, GRID.interior].T, plain.mean(axis=0), atol=allowed)
    np.testing.assert_allclose(misfit.deviation[0], plain.std(axis=0, ddof=1), atol=10 * allowed)


def test_the_driven_solve_agrees_with_the_plain_version():
    t, field = np.arange(801) * GRID.dt, 0.4 * np.sin(3 * GRID.midpoints)
    u = np.zeros((2, t.size, GRID.nodes))
    u[..., : GRID.bonds] = (np.exp(-((t - 5) ** 2)) * np.sin(np.outer([1, 3], t)))[..., None]
    plain = plain_solver.damped_solve(Waves(GRID, u, 0 * u[:, 0], 0 * t), WEIGHTS, DAMPING, field)
    operator, steps = Operator(GRID, WEIGHTS, field, damping=DAMPING), np.array([300, 800])
    ours = DrivenSolver(GRID, u[..., GRID.collar]).history(operator, steps)
    np.testing.assert_allclose(ours, plain[steps].swapaxes(1, 2), atol=1e-4 * np.abs(plain).max())


def matrix(bonds, grid):
    joined = sum(np.diag(row[:-n], n) + np.diag(row[:-n], -n) for n, row in enumerate(bonds, start=1))
    return (np.diag(joined.sum(axis=1)) - joined)[grid.interior, grid.interior]


@pytest.mark.parametrize("embedding", ["midpoint", "series"])
def test_no_realisation_gains_energy_however_rough_its_field(embedding):
    problem = problem_of(Settings({"bar.q2": 8, "model.embedding": embedding, "model.l_gp": 0.1}))
    model, grid, rng = problem.model, problem.model.grid, np.random.default_rng(0)
    free = first_guess(problem)
    assert (model.damping_weights(free) < 0).any()  # so that bonds scaled one by one would not be safe
    for sigma in (0.1, 1, 3):
        xi = rng.standard_normal(problem.error.noise_size(grid))
        realisation = problem.error.realise(grid, model.weights(free), {"sigma_gp": sigma}, xi)
        rates = np.linalg.eigvalsh(matrix(problem.completed(realisation, free).bond_damping, grid))
        assert rates[0] > -1e-12 * rates[-1]


def test_waves_that_a_rough_field_traps_fade_no_faster_than_in_the_lossy_layers():
    problem = problem_of(Settings({"bar": {"microstructure": "random", "q2": 50}}, preset="long-range"))
    model, grid, free = problem.model, problem.model.grid, first_guess(problem)
    xi = np.random.default_rng(0).standard_normal(problem.error.noise_size(grid))
    sizes = {"sigma_gp": 0.4, "sigma_dispersion": 0.001}
    operator = problem.completed(problem.error.realise(grid, model.weights(free), sizes, xi), free)
    squares, modes = np.linalg.eigh(matrix(operator.stiffness, grid))
    loss = np.diag(modes.T @ matrix(operator.bond_damping, grid) @ modes) / np.sqrt(squares)
    assert 0.6 / 50 < np.median(loss[(squares > 3.7**2) & (squares < 4.2**2)]) < 1.1 / 50


def test_damping_that_feeds_a_wave_is_unstable():
    problem = problem_of(Settings({"bar.q2": 20}))
    free = first_guess(problem)
    assert problem.model.is_stable(free)
    free[-3] = -2 * problem.model.unit
    assert not problem.model.is_stable(free)


@pytest.mark.parametrize("q", [8, 100])
def test_the_linear_fit_follows_a_complex_dispersion(q):
    model, omega = NonlocalModel(Grid(20, 0.05, 0.05, 3.2), 24, None), np.linspace(0.5, 3.5, 60)
    exact = lossy_bars.bloch_wavenumber((0.2, 0.2), (1, 0.25), (1, 1), (q, q), 2, omega)
    fit = fit_kernels(model, omega, exact)
    k = complex_wavenumbers(
        model.weights(fit.coefficients), fit.damping, 0.05, stepped_frequency(omega, 0.05), 0.8 + 0j
    )
    np.testing.assert_allclose(k.real, exact.real, rtol=0.01)
    np.testing.assert_allclose(k.imag, exact.imag, rtol=0.1)
    assert model.omega_squared(fit.damping)[1:].min() > 0
