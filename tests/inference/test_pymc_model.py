import numpy as np
import pymc as pm
import pytest

import enor
from tests.references.monte_carlo import Z_LIMIT, z_score_between
from tests.references.problems import SMALL


def test_the_model_has_the_density_that_a_run_samples(small_run):
    density = enor.pymc_model(SMALL).compile_logp(jacobian=False)
    posterior, (low, high) = (
        small_run.draws["posterior"],
        small_run.draws["constant_data"]["ln_sigma_gp_bounds"].values,
    )
    values = [
        density({"C_free": c[:23], "ln_sigma_gp_interval__": np.log((s - low) / (high - s))})
        for c, s in zip(posterior["C"].values[0], posterior["ln_sigma_gp"].values[0], strict=True)
    ]
    assert np.ptp(values - small_run.draws["sample_stats"]["lp"].values[0]) < 0.01


@pytest.mark.slow
def test_sampling_it_with_pymc_agrees_with_a_run(sample):
    ours = sample(SMALL.replace({"sampler.draws": 300})).draws["posterior"]
    coarse = enor.pymc_model(SMALL, level="coarse")
    with enor.pymc_model(SMALL):
        step = enor.MLDA(coarse_models=[coarse], subchain=60)
        theirs = pm.sample(
            250,
            tune=200,
            step=step,
            chains=2,
            cores=1,
            random_seed=0,
            progressbar=False,
            compute_convergence_checks=False,
        ).posterior
    assert abs(z_score_between(ours["ln_sigma_gp"].values, theirs["ln_sigma_gp"].values)) < Z_LIMIT
    assert abs(z_score_between(ours["C"].values[..., 24], theirs["C"].values[..., 24])) < Z_LIMIT


def test_an_unknown_level_is_refused():
    with pytest.raises(ValueError, match="coarse"):
        enor.pymc_model(SMALL, level="middle")


def test_a_model_made_inside_another_is_no_part_of_it():
    with pm.Model("outer") as outer:
        pm.Normal("own")
        made = [enor.pymc_model(SMALL) for _ in range(2)]
    assert [rv.name for rv in outer.free_RVs] == ["outer::own"]
    assert [rv.name for rv in made[1].free_RVs] == ["C_free", "ln_sigma_gp"]
