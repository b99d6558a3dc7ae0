"""Worst-parameter ESS per second on one core, set-up included, against other samplers."""

import contextlib
import io
import time
from dataclasses import replace
from functools import cache
from types import SimpleNamespace

import numpy as np

from enor import Settings
from enor.execution import WorkerPool
from enor.inference.chains import sample_chains
from enor.inference.diagnostics import arviz_statistics
from enor.inference.single_level_sampler import SingleLevelSampler
from enor.inference.trace import Trace
from enor.previews import levels_of
from enor.settings.translation import plan_for
from tests.benchmarks.measuring import row

SETTINGS = Settings()
OPTIONS = plan_for(SETTINGS).sampling
CHAINS, DRAWS, BATCH = OPTIONS.chains, 420, 70


def ours(levels, tasks):
    trace = Trace(levels.fine.problem, replace(OPTIONS, stop="draws", draws=DRAWS), levels.fine.prior.nor)
    for _ in sample_chains(levels, trace, tasks):
        pass
    return trace.kept


def pymc(levels):
    """With a long burn-in, and spared PyMC's second evaluation at each step."""
    sampler = SingleLevelSampler(levels.fine, OPTIONS, levels.expansion)
    tuned = (sampler.advance(sampler.start(chain), 500, True)[0] for chain in range(CHAINS))
    return [sampler.advance(state, 1000, False)[1].x for state in tuned]


def tinyda(levels, subchain):
    """Given our coarse level, its covariance at the best scale, and starts that need little burn-in."""
    import tinyDA

    np.random.seed(0)  # noqa: NPY002  (tinyDA uses the global generator)
    axes, burn_in = levels.coarse.confined_axes, 20
    flat = SimpleNamespace(logpdf=lambda theta: 0.0, rvs=lambda: levels.coarse.centre)
    posteriors = [
        tinyDA.Posterior(flat, SimpleNamespace(loglike=level), lambda theta: theta)
        for level in (levels.coarse, levels.fine)
    ]
    starts = levels.coarse.centre + np.random.default_rng(0).standard_normal((CHAINS, len(axes))) @ axes
    with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
        result = tinyDA.sample(
            posteriors, tinyDA.GaussianRandomWalk(axes.T @ axes, 2.38 / np.sqrt(len(axes))), burn_in + DRAWS, CHAINS,
            list(starts), subchain, store_coarse_chain=False, force_sequential=True,
        )  # fmt: skip
    return [[link.parameters for link in result[f"chain_fine_{chain}"][burn_in:]] for chain in range(CHAINS)]


def _batch_ess(draws):
    """From the scatter of the means of batches, which sees every lag within them."""
    means = draws[:, : draws.shape[1] // BATCH * BATCH].reshape(-1, BATCH, draws.shape[-1]).mean(axis=1)
    return len(means) * draws.var(axis=(0, 1)) / means.var(axis=0, ddof=1)


@cache  # since the levels are remembered, and a second set-up would take no time
def _timer():
    """Return what times a sampler, and our own rates: of means and variances, by ArviZ and then by batches."""
    began = time.perf_counter()
    levels = levels_of(SETTINGS)
    setup = time.perf_counter() - began
    SingleLevelSampler(levels.fine, OPTIONS, levels.expansion).start(0)

    def rate(sampler, *options):
        began = time.perf_counter()
        draws = np.array(sampler(levels, *options))
        taken = setup + time.perf_counter() - began
        both = draws, np.square(draws - draws.mean(axis=(0, 1)))
        by_arviz = [arviz_statistics().ess(each, chain_axis=0, draw_axis=1) for each in both]
        return np.min([*by_arviz, *map(_batch_ess, both)], axis=1) / taken

    with WorkerPool(1) as pool, pool.queue() as tasks:
        tasks.call(levels.fine, levels.coarse.centre)  # the worker starts, as this process has
        return rate, rate(ours, tasks)


def against_pymc():
    rate, own = _timer()
    yield row("ESS per second against PyMC's DEMetropolisZ", (own / rate(pymc))[0], "{:.0f}×")


def against_tinyda():
    import tinyDA  # noqa: F401  (not to be timed)

    rate, own = _timer()
    rates = {subchain: rate(tinyda, subchain) for subchain in (40, 100, 250)}
    subchain = max(rates, key=lambda each: rates[each][0])
    of_means, of_variances, *by_batches = own / np.max(list(rates.values()), axis=0)
    note = f"its best subchain of 40, 100 and 250 was {subchain}"
    yield row("ESS per second against tinyDA", of_means, "{:.1f}×", note)
    yield row("the same for the variances", of_variances, "{:.1f}×")
    for what, gain in zip(("means", "variances"), by_batches, strict=True):
        yield row(f"the same for the {what}, from batches of {BATCH} draws", gain, "{:.0f}×")
