"""The paper's problem at full size, read back from the run folder as a user's script would."""

import json

import arviz
import numpy as np
import pytest
import xarray as xr
from scipy.interpolate import BPoly

pytestmark = pytest.mark.parametrize(
    "name", ["periodic_run", pytest.param("random_run", marks=pytest.mark.slow)]
)


@pytest.fixture
def folder(name, request):
    return request.getfixturevalue(name).folder


@pytest.fixture
def data(folder):
    return arviz.from_netcdf(folder / "posterior.nc")


@pytest.fixture
def summary(folder):
    return json.loads((folder / "summary.json").read_text())


def test_converges_by_arvizs_own_measure(data, summary):
    def pooled(result):
        return np.append(result["C"].values, result["ln_sigma_gp"].values)

    r_hat, ess = pooled(arviz.rhat(data)), pooled(arviz.ess(data))
    assert r_hat.size == 26
    assert r_hat.max() <= 1.01
    assert ess.min() >= 400
    assert (summary["status"], summary["converged"]) == ("finished", True)
    assert summary["r_hat_max"] == pytest.approx(r_hat.max())
    assert summary["ess_bulk_min"] == pytest.approx(ess.min(), rel=0.01)


def test_every_draw_satisfies_both_constraints(data):
    coefficients = np.concatenate([data.warmup_posterior["C"], data.posterior["C"]], axis=1).reshape(-1, 25)
    z = np.abs(np.arange(-24, 25)) * 0.05
    kernels = BPoly(coefficients.T[:, None, :], [0, 1.2])(z) / 1.2**3
    np.testing.assert_allclose(z**2 @ kernels * 0.05, 2 * 0.4, rtol=1e-9)
    np.testing.assert_allclose(z**4 @ kernels * 0.05, 8 * 0.4**1.5 * 0.0056920997883, rtol=1e-7)


def test_scores_are_near_the_published_ones(name, summary):
    """Within the README's margins, at the digits that the paper prints."""
    published, margin = (0.0048, 0.05) if name == "periodic_run" else (0.0080, 0.15)
    assert round(summary["training_crps"], 4) == pytest.approx(published, rel=margin)


def test_the_folder_holds_what_scripts_rely_on(name, folder, data, summary):
    packets = [2, 3.9, 5] if name == "periodic_run" else [1, 2, 3, 4]
    assert sorted(path.name for path in folder.iterdir() if not path.name.startswith(".")) == [
        "posterior.nc", "predictions.nc", "settings.toml", "summary.json",
    ]  # fmt: skip
    assert {"accepted", "lp"} <= set(data.sample_stats.data_vars)
    assert {"C_nor", "dx", "horizon", "layer_modulus", "layer_density"} <= set(data.constant_data.data_vars)
    assert float(data.constant_data["layer_thickness"].sum()) == pytest.approx(20)
    assert list(summary["packet_coverage"]) == [str(float(omega)) for omega in packets]
    with xr.open_dataset(folder / "predictions.nc") as predictions:
        assert predictions["packet_ensemble"].dims == ("packet", "member", "x")
        assert list(predictions["packet"].values) == packets
        assert predictions["x"].values[[0, -1]] == pytest.approx([-132.1, 132.1])
