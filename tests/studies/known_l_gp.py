"""Whether the ABC likelihood finds the l_gp of data that the model itself made."""

from dataclasses import replace

import numpy as np
from scipy.optimize import minimize_scalar

from enor import Settings
from enor.calibration.likelihood import AbcLikelihood, Method
from enor.calibration.nor import NorProblem, first_guess
from enor.calibration.training import training_data
from enor.surrogate.field import markov_field
from tests.references import plain_solver

SIGMA, REPEATS = 0.1, 8


def favoured_l_gp(settings, true_l_gp, seed):
    """The peak of the likelihood over l_gp and σ_gp, at the true kernel, for one bar with that l_gp."""
    problem = NorProblem.of(settings)
    window, free = training_data(problem.training), first_guess(problem)
    noise = np.random.default_rng(seed).standard_normal(2 * window.grid.nodes - 1)
    made = plain_solver.solve(
        window, problem.family.weights(free), SIGMA * markov_field(window.grid, true_l_gp, noise)
    )
    u = window.u.copy()
    u[..., window.grid.interior] = made.transpose(2, 0, 1)
    likelihood = AbcLikelihood(settings, Method("step32"), replace(window, u=u))

    def least_loss(ln_l_gp):
        return minimize_scalar(
            lambda s: -likelihood(np.append(free, [s, ln_l_gp])), bounds=(-5, -0.7), options={"xatol": 0.02}
        ).fun

    return np.exp(min(np.linspace(*np.log(settings.number("model.l_gp_bounds")), 9), key=least_loss))


def recovered(finish):
    settings = Settings({"model.l_gp": "infer"})
    yield ["true l_gp", f"favoured l_gp, for {REPEATS} bars"]
    for true_l_gp in (0.3125, 20):
        found = sorted(favoured_l_gp(settings, true_l_gp, seed) for seed in range(REPEATS))
        yield [f"{true_l_gp:g}", ", ".join(f"{value:.3g}" for value in found)]
