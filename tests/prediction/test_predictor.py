import numpy as np
import properscoring
import pytest

from enor.inference.nor import first_guess
from enor.microscale.bar import PAPER_MATERIAL
from enor.microscale.dispersion import bloch_dispersion
from enor.model.operator import Operator
from enor.prediction import tracks
from enor.prediction.bands import with_bands
from enor.prediction.group_velocity import ray_group_velocity
from enor.problem import Parameters
from enor.results.summary import prediction_figures
from enor.settings import Settings
from enor.settings.translation import plan_for
from tests.references.problems import SMALL, problem_of


def test_the_nor_kernel_carries_a_packet_to_t_100(periodic_run):
    packet = periodic_run.predictions.sel(packet=2)
    error = np.linalg.norm(packet["packet_nor"] - packet["packet_dns"]) / np.linalg.norm(packet["packet_dns"])
    assert error == pytest.approx(0.17, abs=0.03)


def test_the_summary_scores_follow_from_the_stored_ensemble(periodic_run):
    for omega in (2.0, 3.9, 5.0):
        packet = periodic_run.predictions.sel(packet=omega)
        members, dns = packet["packet_ensemble"].values.astype(float), packet["packet_dns"].values
        crps = properscoring.crps_ensemble(dns, members, axis=0).sum() / np.abs(dns).sum()
        low, high = np.quantile(members, [0.025, 0.975], axis=0)
        coverage = ((low <= dns) & (dns <= high))[np.abs(dns) > 0.01 * np.abs(dns).max()].mean()
        assert periodic_run.summary["packet_relative_crps"][str(omega)] == pytest.approx(crps, rel=1e-4)
        assert periodic_run.summary["packet_coverage"][str(omega)] == pytest.approx(coverage, abs=0.005)


def test_the_kernel_band_is_as_wide_as_the_field(periodic_run):
    data, members = periodic_run.predictions.isel(z=0), periodic_run.summary["realisations"]
    half_width = float(data["kernel_band"].sel(quantile=0.84) - data["kernel_band"].sel(quantile=0.16)) / 2
    expected = np.exp(periodic_run.summary["ln_sigma_gp"]) * np.sqrt(0.9) * float(data["kernel_mean"])
    assert half_width == pytest.approx(expected, rel=4 * 0.96 / np.sqrt(members))


def test_a_uniform_field_scales_speeds_and_frequencies_alike(small_run):
    model = problem_of(SMALL).model
    weights, omega = (
        small_run.draws["constant_data"]["C_nor"].values @ model.basis,
        np.linspace(0.1, 6, 30),
    )
    stiffer = ray_group_velocity(model, Operator(model.grid, weights, np.full(321, 0.21)), omega)
    np.testing.assert_allclose(
        stiffer, np.interp(omega, *model.pass_band(1.21 * weights), right=0), atol=1e-9
    )


def test_unstable_realisations_are_left_out_and_counted(small_run):
    nor = small_run.draws["constant_data"]["C_nor"].values[:23]
    members = {
        index: plan_for(SMALL).predictor.curves(Parameters(nor, {"sigma_gp": 0.7}), index)
        for index in range(20)
    }
    known = small_run.predictions.drop_dims(["member", "kernel_member", "training_member", "quantile"])
    data = with_bands(known, members)
    unstable = prediction_figures(data)["unstable_realisations"]
    assert 0 < unstable < 20
    assert data.sizes["member"] == 20 - unstable
    assert np.abs(data["packet_ensemble"]).max() < 10


def test_packets_through_the_dns_measure_blochs_group_velocity(periodic_run):
    data = periodic_run.predictions
    omega, measured = data["track_omega"].values, data["measured_velocity_dns"].values
    exact = bloch_dispersion(PAPER_MATERIAL.mean_cell, omega).group_velocity
    np.testing.assert_allclose(measured[omega < 3.9], exact[omega < 3.9], rtol=0.02)
    assert measured[-1] < 0.02


@pytest.mark.parametrize("length", [40, 100])
def test_a_short_track_still_measures_the_speed_of_long_waves(length):
    track = plan_for(Settings({"prediction.track_length": length})).prediction.track
    exact = bloch_dispersion(PAPER_MATERIAL.mean_cell, track.omega[:3]).group_velocity
    np.testing.assert_allclose(track.measure_dns()[:3], exact, rtol=0.02)


def test_leaving_out_a_packets_faint_front_keeps_its_speed(monkeypatch):
    plan = plan_for(Settings({"model.l_gp": 0.3, "prediction.track_length": 100}))
    draw = plan.problem.unpack(np.append(first_guess(plan.problem), np.log(0.1)))
    quick = plan.predictor.measured_velocity(draw)["measured_velocity"]
    monkeypatch.setattr(tracks, "_FAINT_FRONT", 1e-12)
    whole = plan.predictor.measured_velocity(draw)["measured_velocity"]
    assert 0 < np.abs(quick - whole).max() < 3e-4 * whole[0]


def test_the_field_and_not_the_parameters_makes_the_uncertainty(periodic_run):
    whole, field, parameters = (
        float(periodic_run.predictions[f"training{part}_sd"].mean()) for part in ("", "_field", "_parameters")
    )
    assert field == pytest.approx(whole, rel=0.1)
    assert 0 < parameters < 0.1 * whole


def test_a_packet_from_stored_draws_equals_the_runs_own(small_run):
    again, own = small_run.packet(3.9).isel(packet=0), small_run.predictions.sel(packet=3.9)
    for name in ("packet_dns", "packet_band", "packet_relative_crps"):
        np.testing.assert_allclose(again[name], own[name], atol=1e-6)
    assert float(small_run.packet(1.234)["packet"][0]) == pytest.approx(1.234)
    with pytest.raises(ValueError, match="frequency"):
        small_run.packet(float("nan"))
