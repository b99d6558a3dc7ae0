import numpy as np
import pymc as pm
import pytest
from scipy import stats

import enor
from enor.mlda import transition
from tests.references.monte_carlo import Z_LIMIT, worst_z_score, z_score

COVARIANCE = np.array([[1, 1.6], [1.6, 4]])
MARGINALS = [stats.norm(1, 1), stats.norm(-2, 2), stats.gamma(3), stats.beta(2, 5)]


def model(bias):
    """A correlated Gaussian, a skewed and a bounded variable."""
    with pm.Model() as built:
        pm.MvNormal("gaussian", [1 + 0.2 * bias, -2], cov=COVARIANCE * (1 + 0.2 * bias))
        pm.Gamma("skewed", 3 + 0.4 * bias, 1)
        pm.Beta("bounded", 2, 5 - 0.8 * bias)
    return built


def sample(step, draws=2000, tune=400, chains=2, cores=1, seed=1):
    options = {"progressbar": False, "compute_convergence_checks": False, "mp_ctx": "spawn"}
    return pm.sample(draws, tune=tune, step=step, chains=chains, cores=cores, random_seed=seed, **options)


def score(levels, cores):
    coarse = [model(bias) for bias in range(levels - 1, 0, -1)]
    with model(0):
        posterior = sample(
            enor.MLDA(coarse_models=coarse, subchain=[10, 2][: levels - 1]), cores=cores
        ).posterior
    draws = np.dstack([posterior[name].values for name in ("gaussian", "skewed", "bounded")])
    return worst_z_score(draws, MARGINALS, 1.6)


@pytest.mark.parametrize(
    ("levels", "cores"),
    [(2, 1), *(pytest.param(*case, marks=pytest.mark.slow) for case in [(2, 2), (3, 1), (3, 2)])],
)
def test_recovers_known_posteriors(levels, cores):
    assert score(levels, cores) < Z_LIMIT


def test_fails_without_the_correction(monkeypatch):
    monkeypatch.setattr(transition, "log_acceptance_ratio", lambda *_: 0.0)
    assert score(2, 1) > Z_LIMIT


@pytest.mark.slow
def test_chains_do_not_leak_into_one_another():
    coarse = model(1)
    with model(0):
        step = enor.MLDA(coarse_models=[coarse])
        results = [sample(step, 30, 30, cores=cores).posterior["gaussian"].values for cores in (1, 2, 1)]
    np.testing.assert_array_equal(results[0], results[1])
    np.testing.assert_array_equal(results[0], results[2])


def test_copes_with_scales_far_apart_without_options():
    scales = np.array([0.01, 1, 100])
    with pm.Model() as coarse:
        pm.Normal("x", 0.3 * scales, 1.2 * scales)
    with pm.Model():
        pm.Normal("x", 0, scales)
        draws = sample(enor.MLDA(coarse_models=[coarse]), 1000, 1000).posterior["x"].values
    assert worst_z_score(draws, [stats.norm(0, scale) for scale in scales]) < Z_LIMIT


def test_coarse_models_may_have_other_bounds_or_none():
    with pm.Model() as coarse:
        pm.Uniform("u", 0, 8)
        pm.Normal("h", 0.5, 1)
    with pm.Model():
        pm.HalfNormal("h", 1)
        pm.Uniform("u", 0, 10)
        result = sample(enor.MLDA(coarse_models=[coarse], base="random_walk"))
    draws = np.dstack([result.posterior["h"], result.posterior["u"]])
    assert worst_z_score(draws, [stats.halfnorm(), stats.uniform(0, 10)]) < Z_LIMIT
    assert result.sample_stats["accepted"].mean() > 0.6


def test_shares_a_model_with_another_step_method():
    def mixture(width):
        with pm.Model() as built:
            pm.Normal("x", 1.5 * pm.Bernoulli("side", 0.3), width)
        return built

    coarse = mixture(1.3)
    with mixture(1):
        posterior = sample(enor.MLDA(coarse_models=[coarse])).posterior
    assert abs(z_score(posterior["side"].values, 0.3)) < Z_LIMIT
    assert abs(z_score((posterior["x"] - 1.5 * posterior["side"]).values ** 2, 1)) < Z_LIMIT


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"coarse_models": []}, "at least one"),
        ({"subchain": 0}, "subchain"),
        ({"subchain": [3, 3]}, "one per coarse model"),
        ({"base": "nuts"}, "demetropolisz"),
        ({"covariance": np.ones(3)}, r"\(4, 4\)"),
        ({"coarse_models": [pm.Model()]}, r"coarse_models\[0\] must have the fine model's free variables"),
    ],
)
def test_bad_arguments_are_named(options, message):
    options = {"coarse_models": [model(1)]} | options
    with model(0), pytest.raises(ValueError, match=message):
        enor.MLDA(**options)
