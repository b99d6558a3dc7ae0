"""`enor.MLDA` against tinyDA on a groundwater PDE: worst ESS per second on one core, set-up included."""

import contextlib
import io
import logging
import time
from functools import partial

import numpy as np
from scipy import stats

import enor
from enor.inference.diagnostics import arviz_statistics
from tests.benchmarks.measuring import row
from tests.references.other_models import MODELS

MODEL = MODELS["groundwater"]._replace(resolutions=(8, 16, 48))
SUBCHAINS = ((5, 1), (20, 1), (5, 3), (10, 3))
DRAWS, CHAINS = 1500, 2


def ours(subchain):
    """From the prior's centre, with nothing known of the posterior."""
    import pymc as pm

    *coarse, fine = map(MODEL.pymc_model, MODEL.resolutions)
    step = enor.MLDA(coarse_models=coarse, subchain=subchain, model=fine)
    quiet = {"progressbar": False, "compute_convergence_checks": False}
    result = pm.sample(DRAWS, tune=400, step=step, model=fine, chains=CHAINS, cores=1, random_seed=1, **quiet)
    return result.posterior["x"].values


def tinyda(mean, covariance, subchain):
    """With its error model. It is given the posterior's mean to start from, and its covariance."""
    import tinyDA

    np.random.seed(0)  # noqa: NPY002  (tinyDA uses the global generator)
    prior, burn_in = stats.multivariate_normal(np.zeros(mean.size), MODEL.priors[0].var()), 100
    data, chains = MODEL.data, []
    for _ in range(CHAINS):
        kinds = tinyDA.AdaptiveGaussianLogLike, tinyDA.AdaptiveGaussianLogLike, tinyDA.GaussianLogLike
        posteriors = [
            tinyDA.Posterior(
                prior, kind(data, MODEL.noise**2 * np.eye(data.size)), partial(MODEL.forward, cells)
            )
            for kind, cells in zip(kinds, MODEL.resolutions, strict=True)
        ]
        with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
            result = tinyDA.sample(
                posteriors, tinyDA.GaussianRandomWalk(covariance, 2 / np.sqrt(mean.size), adaptive=True),
                burn_in + DRAWS, 1, mean, list(subchain), adaptive_error_model="state-independent",
                store_coarse_chain=False, force_sequential=True,
            )  # fmt: skip
        chains.append([link.parameters for link in result["chain_l2_0"][burn_in:]])
    return np.array(chains)


def against_tinyda():
    import pymc  # noqa: F401  (not to be timed, and it sets its own log level)
    import tinyDA  # noqa: F401

    logging.getLogger("pymc").setLevel(logging.ERROR)
    pooled = np.concatenate(ours(SUBCHAINS[0]))

    def best(sampler):
        rates = []
        for subchain in SUBCHAINS:
            began, draws = time.perf_counter(), sampler(subchain)
            ess = arviz_statistics().ess(draws, chain_axis=0, draw_axis=1).min()
            rates.append((ess / (time.perf_counter() - began), subchain))
        return max(rates)

    (own, own_subchain), (other, other_subchain) = map(
        best, (ours, partial(tinyda, pooled.mean(0), np.cov(pooled.T)))
    )
    note = f"the best subchains were {own_subchain} and {other_subchain}"
    yield row(
        "on a PDE: ESS per second against tinyDA with its error model", own / other, "{:.1f}×", note=note
    )
