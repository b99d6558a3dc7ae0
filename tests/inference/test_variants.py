"""The baselines, and an inferred l_gp."""

import numpy as np
import pytest
import xarray as xr
from scipy.stats import norm

from enor.jobs import Job
from tests.references.bars import correlated_bar
from tests.references.monte_carlo import Z_LIMIT, z_score
from tests.references.problems import SMALL, problem_of


@pytest.mark.slow
def test_a_single_level_mixes_far_worse_for_the_same_fine_evaluations(finish):
    settings = SMALL.replace({"sampler.draws": 300})
    single, multilevel = (
        finish(settings.replace({"sampler.method": method})).summary for method in ("single", "mlda")
    )
    assert single["fine_evaluations"] == pytest.approx(multilevel["fine_evaluations"], rel=0.05)
    assert 0 < single["acceptance"] < 1
    assert single["ess_bulk_min"] < multilevel["ess_bulk_min"] / 20


@pytest.mark.slow
def test_additive_noise_widens_the_push_forward_by_its_own_sd(finish):
    run = finish(SMALL.replace({"model.error": "additive", "sampler.draws": 450, "prediction.members": 200}))
    assert run.summary["converged"]
    assert "ln_sigma_gp" not in run.draws["posterior"]
    sd = np.exp(run.summary["ln_sigma_noise"])
    predictive, pushed = (run.predictions[f"training{part}_band"].values for part in ("", "_parameters"))
    assert np.mean(predictive[2] - predictive[1]) == pytest.approx(2 * norm.ppf(0.84) * sd, rel=0.03)
    assert np.mean(pushed[2] - pushed[1]) < 0.1 * sd


@pytest.mark.slow
def test_draws_carry_the_interval_of_an_inferred_l_gp(finish, pool):
    settings = SMALL.replace(
        correlated_bar(0.6, 0, layers=40) | {"model.l_gp": "infer", "sampler.draws": 150}
    )
    run = finish(settings)
    (low, high), l_gp = run.summary["l_gp_interval"], np.exp(run.draws["posterior"]["ln_l_gp"].values)
    assert high > 2 * low
    assert abs(z_score(l_gp < low, 0.05)) < Z_LIMIT
    assert abs(z_score(l_gp > high, 0.05)) < Z_LIMIT
    # σ_gp moves with l_gp.
    assert (
        abs(np.corrcoef(np.log(l_gp).ravel(), run.draws["posterior"]["ln_sigma_gp"].values.ravel())[0, 1])
        > 0.2
    )

    resumed = Job.resume(finish(settings.replace({"sampler.draws": 20})).folder, pool, draws=150)
    resumed.wait()
    xr.testing.assert_identical(resumed.result.draws["posterior"].dataset, run.draws["posterior"].dataset)


@pytest.mark.slow
def test_under_the_first_rules_l_gp_mixes_within_its_bounds(finish):
    run = finish(
        SMALL.replace(
            {
                "model": {"l_gp": "infer", "l_gp_bounds": [0.1, 5], "rules": 1},
                "sampler": {"draws": 600, "tune": 60},
            }
        )
    )
    l_gp = np.exp(run.draws["posterior"]["ln_l_gp"].values)
    assert 0.1 <= l_gp.min() < l_gp.max() <= 5
    assert run.summary["r_hat_max"] <= 1.02


def test_training_is_scored_against_point_values_whatever_the_model_was_shown():
    points, averaged = (
        problem_of(SMALL.replace({"training.data": data})).observations for data in ("point", "cell_average")
    )
    assert np.abs(averaged.waves().u - points.waves().u).max() > 1e-3
    np.testing.assert_array_equal(averaged.final_values(), points.waves().u[:, -1, points.grid.interior])
