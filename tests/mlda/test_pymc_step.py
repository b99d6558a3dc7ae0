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


def sample(step, draws=1000, tune=400, chains=2, cores=1, seed=1):
    options = {"progressbar": False, "compute_convergence_checks": False, "mp_ctx": "spawn"}
    return pm.sample(draws, tune=tune, step=step, chains=chains, cores=cores, random_seed=seed, **options)


def score(levels, cores, **options):
    coarse = [model(bias) for bias in range(levels - 1, 0, -1)]
    with model(0):
        posterior = sample(
            enor.MLDA(coarse_models=coarse, subchain=[10, 2][: levels - 1], **options), cores=cores
        ).posterior
    draws = np.dstack([posterior[name].values for name in ("gaussian", "skewed", "bounded")])
    return worst_z_score(draws, MARGINALS, 1.6)


@pytest.mark.parametrize(
    ("levels", "cores"),
    [(2, 1), pytest.param(3, 1, marks=pytest.mark.slow)],
)
def test_recovers_known_posteriors(levels, cores):
    assert score(levels, cores) < Z_LIMIT


def test_fails_without_the_delayed_acceptance(monkeypatch):
    monkeypatch.setattr(transition, "log_acceptance_ratio", lambda *_: 0.0)
    assert score(2, 1, correct_coarse=False) > Z_LIMIT


@pytest.mark.slow
def test_chains_do_not_leak_into_one_another():
    coarse = model(1)
    with model(0):
        step = enor.MLDA(coarse_models=[coarse])
        results = [sample(step, 30, 30, cores=cores).posterior["gaussian"].values for cores in (1, 2, 1)]
    np.testing.assert_array_equal(results[0], results[1])
    np.testing.assert_array_equal(results[0], results[2])


@pytest.mark.slow
def test_levels_share_constrained_values_whatever_their_bounds():
    def bounded(upper, prior):
        with pm.Model() as built:
            pm.Normal("y", pm.Uniform("u", 0, upper), 0.1, observed=5.1)
            pm.Uniform("below", -upper / 10, 3 + prior("h"))
        return built

    coarse = [
        bounded(20, lambda name: pm.Normal(name, 0.5)),
        bounded(12, lambda name: pm.Gamma(name, 1.2, 1)),
    ]
    with bounded(10, pm.HalfNormal):
        result = sample(
            enor.MLDA(coarse_models=coarse, subchain=[6, 2], correct_coarse=False), 1500, chains=1
        )
    u, h, below = (result.posterior[name].values for name in ("u", "h", "below"))
    marginals = [stats.norm(5.1, 0.1), stats.halfnorm(), stats.uniform()]
    assert worst_z_score(np.dstack([u, h, (below + 1) / (4 + h)]), marginals) < Z_LIMIT


def test_a_coarse_model_with_narrower_bounds_is_named_and_cuts_nothing_off():
    with pm.Model() as coarse:
        pm.Uniform("u", 0, 8)
    with pm.Model(), pytest.warns(UserWarning, match=r"coarse_models\[0\] is (zero|NaN).*u = [89]"):
        pm.Uniform("u", 0, 10)
        result = sample(enor.MLDA(coarse_models=[coarse], base="random_walk"), 1000, chains=1)
    assert worst_z_score(result.posterior["u"].values[..., None], [stats.uniform(0, 10)]) < Z_LIMIT
    assert result.sample_stats["coarse_failures"].sum() > 0 and result.sample_stats["accepted"].dtype == bool


def normal(mean=0, size=None):
    with pm.Model() as built:
        data = pm.Data("data", np.zeros(size or 1))
        pm.Normal("y", pm.Normal("x", mean, 1, shape=data.shape), 1, observed=data)
    return built


def test_a_bad_start_is_blamed_on_the_fine_model():
    coarse = normal()
    with (
        normal() as fine,
        pytest.raises(ValueError, match="fine model's density is zero or NaN at the initial"),
    ):
        pm.Potential("solver", pm.math.switch(fine["x"] < 0.5, -np.inf, 0.0))
        enor.MLDA(coarse_models=[coarse]).step({"x": np.zeros(1)})


def test_a_chain_that_hardly_moves_says_so():
    coarse = normal(200)
    with normal(), pytest.warns(UserWarning, match="hardly moves"):
        sample(enor.MLDA(coarse_models=[coarse], correct_coarse=False), 150, 50, chains=1)


def test_a_step_follows_resized_data_or_names_the_model_that_did_not():
    coarse, fine = normal(0.2, 2), normal(0, 2)
    with fine:
        step = enor.MLDA(coarse_models=[coarse])
        pm.set_data({"data": np.ones(3)})
        with pytest.raises(ValueError, match=r"MLDA's coarse_models\[0\] must have"):
            sample(step, 100, 10, chains=1)
        pm.set_data({"data": np.ones(3)}, model=coarse)
        draws = sample(step, 1000, 200, chains=1).posterior["x"].values
    assert worst_z_score(draws, [stats.norm(0.5, 0.5**0.5)] * 3) < Z_LIMIT


@pytest.mark.parametrize("other", [pm.Metropolis, pm.DEMetropolisZ])
def test_its_statistics_clash_with_no_other_steps(other):
    def pair():
        with pm.Model() as built:
            pm.Normal("x", pm.Normal("k"), 2)
        return built

    coarse = pair()
    with pair() as fine:
        result = sample(
            [enor.MLDA([fine["x"]], coarse_models=[coarse]), other([fine["k"]], S=np.ones(1))],
            100,
            50,
            chains=1,
        )
    assert result.sample_stats["accepted"].shape == (1, 100, 2)


def test_pymc_3s_keywords_make_the_same_draws_or_get_advice():
    coarse = normal(0.5)
    with normal():
        old = enor.MLDA(
            [coarse], subsampling_rates=3, base_sampler="Metropolis", base_S=np.array([2.0]), tune=True,
            adaptive_error_model=False, variance_reduction=False,
        )  # fmt: skip
        new = enor.MLDA(
            coarse_models=[coarse], subchain=3, base="random_walk", covariance=[4], correct_coarse=False
        )
        np.testing.assert_array_equal(
            *(sample(step, 100, 20, chains=1).posterior["x"] for step in (old, new))
        )
        for name, advice in (
            ("variance_reduction", "Deterministic"),
            ("base_scaling", "covariance"),
            ("x", "help"),
        ):
            with pytest.raises(TypeError, match=f"{name}.*{advice}"):
                enor.MLDA([coarse], **{name: True})


def test_shares_a_model_with_another_step_method():
    def mixture(width):
        with pm.Model() as built:
            pm.Normal("x", 1.5 * pm.Bernoulli("side", 0.3), width)
        return built

    coarse = mixture(1.3)
    with mixture(1):
        posterior = sample(enor.MLDA(coarse_models=[coarse]), 2000, chains=1).posterior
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
