import numpy as np
import pytest
from scipy.signal import lfilter

from enor.inference.diagnostics import diagnose, multivariate_ess


@pytest.mark.parametrize(("length", "size"), [(40_000, 3), (10_000, 24)])
def test_multivariate_ess_of_an_autoregressive_process(length, size):
    rng = np.random.default_rng(size)
    memory = np.linspace(0.1, 0.6, size)
    draws = np.stack([lfilter([1], [1, -rho], rng.normal(size=(4, length))) for rho in memory], axis=-1)
    known = 4 * length * np.exp(np.mean(np.log((1 - memory) / (1 + memory))))
    batch = np.sqrt(length)
    # The log determinant of n batch means has variance 2p/n; finite batches add a known bias.
    tolerance = 4 * np.sqrt(2 / (4 * batch * size)) + np.mean(2 * memory / (1 - memory**2)) / batch
    assert multivariate_ess(draws @ rng.normal(size=(size, size))) == pytest.approx(known, rel=tolerance)


def test_chains_that_never_move_do_not_count_as_converged():
    stuck = np.broadcast_to(np.random.default_rng(0).normal(size=(4, 1, 3)), (4, 500, 3))
    assert not diagnose(stuck, stuck).converged


@pytest.mark.parametrize("seed", range(6))
def test_draws_that_span_too_few_directions_have_no_multivariate_ess(seed):
    rng = np.random.default_rng(seed)
    assert np.isnan(multivariate_ess(rng.normal(size=(4, 400, 5)) @ rng.normal(size=(5, 6))))
