"""Whether the ABC likelihood finds the l_gp of data that the model itself made."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from enor import Settings
from enor.data.observations import RecordedObservations
from enor.inference.nor import first_guess
from enor.model.field import markov_field
from enor.model.solvers.ensemble import FLOAT32
from tests.references import plain_solver
from tests.references.problems import problem_of

SIGMA, REPEATS = 0.1, 8


def favoured_l_gp(settings, true_l_gp, seed):
    """The peak of the likelihood over l_gp and σ_gp, at the true kernel, for one bar with that l_gp."""
    problem = problem_of(settings)
    waves, free = problem.observations.waves(), first_guess(problem)
    noise = np.random.default_rng(seed).standard_normal(2 * waves.grid.nodes - 1)
    made = plain_solver.solve(
        waves, problem.model.weights(free), SIGMA * markov_field(waves.grid, true_l_gp, noise)
    )
    u = waves.u.copy()
    u[..., waves.grid.interior] = made.transpose(2, 0, 1)
    problem = replace(problem, observations=RecordedObservations(f"{true_l_gp} {seed}", replace(waves, u=u)))

    def least_loss(ln_l_gp):
        return minimize_scalar(
            lambda s: -problem.log_likelihood(np.append(free, [s, ln_l_gp]), FLOAT32),
            bounds=(-5, -0.7),
            options={"xatol": 0.02},
        ).fun

    return np.exp(min(np.linspace(*np.log(settings.number("model.l_gp_bounds")), 9), key=least_loss))


def recovered(finish):
    settings = Settings({"model.l_gp": "infer"})
    yield ["true l_gp", f"favoured l_gp, for {REPEATS} bars"]
    for true_l_gp in (0.3125, 20):
        found = sorted(favoured_l_gp(settings, true_l_gp, seed) for seed in range(REPEATS))
        yield [f"{true_l_gp:g}", ", ".join(f"{value:.3g}" for value in found)]
