"""Learning from a few sensors, from end to end, against the k(ω) that made their record."""

import shutil

import holoviews as hv
import numpy as np
import pytest

import enor
from enor.data.records.reading import example_records
from enor.jobs import Job
from enor.plots import chart_of
from enor.results.verdicts import qualified_trust
from enor_app.reporting.report import report_html
from tests.references.made_records import Waves
from tests.references.sensor_runs import against_truth, group_velocity_error, settings_for
from tests.references.sensors import any_record, beam, gauges, pulse, soil, viscoelastic
from tests.references.verdicts import trust_if_converged

SHORT = {"sampler": {"draws": 40, "tune": 20}, "prediction.members": 100}
ROD = viscoelastic(2000, 0.2, 4e-5)
LINE = 8.0 + 2 * np.arange(24)


def example_rod(omega):
    return omega / 2000 / np.sqrt((1 - 1.2j * omega * 4e-5) / (1 - 1j * omega * 4e-5))


def shot(wavenumber, seed=0):
    return gauges(LINE, wavenumber, pulse(25, 9, 0.15), 1e-3, 1000, spreading=0.5, seed=seed)


@pytest.fixture(scope="module")
def run(finish, tmp_path_factory):
    path = tmp_path_factory.mktemp("file") / "gauges.csv"
    path.write_bytes(example_records()["rod-gauges.csv"])
    result = finish(enor.Settings(SHORT | {"data.file": path}))
    path.unlink()
    return result


def test_the_example_is_learnt_with_its_loss(run):
    curve = against_truth(run, example_rod)
    assert curve["error"].max() < 0.02
    assert curve["inside"].mean() >= 0.85
    assert curve["loss_error"].median() < 0.25
    verdict = trust_if_converged(run)
    assert (verdict["trust"], verdict["trust_speeds"]) == ("good", "good")


def test_a_good_verdict_leaves_out_the_frequencies_whose_group_velocity_is_wrong(run):
    verdict = run.summary | trust_if_converged(run)
    assert group_velocity_error(run, example_rod, run.settings["data.record"].band) > 0.1
    assert group_velocity_error(run, example_rod, verdict["trust_band"]) < 0.05
    assert qualified_trust(verdict).headline == "Trust: good, but not at all frequencies"


def test_a_drive_travels_and_fades_as_in_the_true_rod(run):
    times = np.arange(1024) * 2e-6
    velocity = np.exp(-(((times - 4e-4) / 1e-4) ** 2)) * np.sin(2 * np.pi * 8e3 * times)
    waves = run.predict(np.column_stack([times, velocity]), until="1.2 ms")["mean"].sel(x=1, method="nearest")
    omega = 2 * np.pi * np.fft.rfftfreq(times.size, 2e-6) + 1e-9
    arrived = np.fft.rfft(velocity) * np.exp(-1j * example_rod(omega).conj() * float(waves["x"]))
    truth = np.interp(waves["time"], times + 1e-6, np.cumsum(np.fft.irfft(arrived)) * 2e-6)
    assert np.abs(waves - truth).max() < 0.15 * np.abs(truth).max()


@pytest.mark.slow
def test_a_run_is_drawn_reported_and_resumed_without_its_file(run, pool, tmp_path):
    for name in ("sensors", "speed_image", "phase_velocity", "attenuation"):
        hv.render(run.plot(name))
    assert "Trust in the speeds alone" in report_html(run, "rod")
    (picture,) = chart_of("speed_image", run.predictions).plots
    assert picture.x.label == "Frequency f (kHz)"
    job = Job.resume(shutil.copytree(run.folder, tmp_path / "run"), pool, draws=50)
    job.wait()
    assert job.result.settings["data.record"].digest == run.settings["data.record"].digest
    assert job.result.draws["posterior"].sizes["draw"] == 50


@pytest.mark.slow
def test_two_gauges_give_speeds_but_test_no_forecast(finish):
    run = finish(settings_for(gauges([0.3, 1.4], ROD, pulse(0, 7e3, 3e-4), 2e-6, 2000), SHORT))
    assert against_truth(run, ROD)["error"].max() < 0.02
    verdict = trust_if_converged(run)
    assert (verdict["trust"], verdict["trust_speeds"]) == ("doubtful", "good")
    assert "attenuation is not determined" in verdict["trust_speeds_reason"]


@pytest.mark.slow
def test_bending_waves_are_followed_inside_their_band(finish):
    k = beam(2.5, 100)
    run = finish(settings_for(gauges(np.linspace(0.1, 0.4, 12), k, pulse(2e4, 3e3, 4e-4), 1e-6, 2500), SHORT))
    assert against_truth(run, k)["error"].max() < 0.02
    assert trust_if_converged(run)["trust_speeds"] == "good"


@pytest.mark.slow
def test_a_weak_second_wave_limits_the_verdict_to_waves_that_the_line_can_tell_from_it(finish):
    made = any_record(115)
    run = finish(settings_for(made.u, SHORT | made.hints))
    assert against_truth(run, made.wavenumber)["error"].max() > 0.05  # at the lowest frequencies
    verdict = trust_if_converged(run)
    assert verdict["trust_speeds"] == "doubtful"
    assert verdict["trust_speeds_band"][0] > run.settings["data.record"].band[0]


@pytest.mark.slow
def test_two_equally_strong_modes_are_not_good(finish):
    u = shot(soil(260, 150, 130, 25)) + shot(soil(430, 290, 130, 25), seed=1).values
    verdict = trust_if_converged(finish(settings_for(u, SHORT | {"data.source": "0m"})))
    assert "good" not in (verdict["trust"], verdict["trust_speeds"])
    assert "second wave" in verdict["trust_speeds_reason"]


@pytest.mark.slow
def test_spreading_from_an_unknown_place_is_not_good_until_the_source_is_given(finish):
    # The positions count from the first sensor, so they do not tell where the source is.
    u = gauges(0.1 + 0.05 * np.arange(24), ROD, pulse(0, 7e3, 3e-4), 2e-6, 2000, spreading=0.5)
    u = u.assign_coords(x=u["x"].copy(data=u["x"].values - 0.1))
    before = trust_if_converged(finish(settings_for(u, SHORT)))
    assert before["trust"] == "doubtful"
    assert "set data.source" in before["trust_reason"]
    assert "attenuation is not determined" in before["trust_speeds_reason"]
    after = finish(settings_for(u, SHORT | {"data.source": "-0.1m"}))
    assert trust_if_converged(after)["trust"] == "good"
    assert against_truth(after, ROD)["loss_error"].median() < 0.25


@pytest.mark.slow
def test_a_noisy_burst_whose_group_velocity_is_mostly_unsure_is_not_good(finish):
    waves = Waves("beam", 39, 27, wavelengths=6.6, dispersion=0.32, bandwidth=0.16, echo=0.87, noise=0.07)
    verdict = trust_if_converged(finish(settings_for(waves.known().record, SHORT)))
    assert (verdict["trust"], verdict["trust_speeds"]) == ("doubtful", "good")
    assert "group velocity may be over 5% off" in verdict["trust_reason"]
