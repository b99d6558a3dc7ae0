"""`enor.MLDA` with black-box likelihoods, against importance sampling."""

import numpy as np
import pymc as pm
import pytest
from arviz_stats.base import array_stats

import enor
from tests.references.monte_carlo import FEWEST_EFFECTIVE_DRAWS, Z_LIMIT
from tests.references.other_models import MODELS

# From `reference(100_000)`, which takes a minute: this posterior has a long, thin tail.
GROUNDWATER = np.array([
    [0.756, -0.360, 0.925, -0.582, 0.205, 0.409],
    [0.069, 0.233, 0.152, 0.021, 0.243, 0.044],
    [0.001, 0.004, 0.004, 0.0005, 0.006, 0.001],
])  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("name", MODELS)
def test_means_and_spreads_match_a_long_reference(name):
    problem = MODELS[name]
    *coarse, fine = map(problem.pymc_model, problem.resolutions)
    step = enor.MLDA(coarse_models=coarse, subchain=problem.subchain, model=fine)
    quiet = {"progressbar": False, "compute_convergence_checks": False}
    draws = 2000 if name == "groundwater" else 1200
    result = pm.sample(draws, tune=400, step=step, model=fine, chains=1, random_seed=1, **quiet)
    x = result.posterior["x"].values
    mean, sd, error = GROUNDWATER if name == "groundwater" else problem.reference(5000)
    axes = {"chain_axis": 0, "draw_axis": 1}
    assert array_stats.ess(x, **axes).min() > FEWEST_EFFECTIVE_DRAWS and (error < 0.05 * sd).all()
    assert (np.abs(x.mean(axis=(0, 1)) - mean) < Z_LIMIT * np.hypot(error, array_stats.mcse(x, **axes))).all()
    np.testing.assert_allclose(x.std(axis=(0, 1)), sd, rtol=0.1)
