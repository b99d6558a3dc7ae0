"""Lossy bars, from the settings to the exports."""

import json
import runpy
import shutil
from pathlib import Path

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import enor
from enor.data.tables import example_tables
from enor.jobs import Job, SweepJob
from enor_app.reporting.report import report_html
from tests.references import lossy_bars
from tests.references.problems import SMALL
from tests.references.verdicts import trust_if_converged

pytestmark = pytest.mark.slow

BRIEF = {
    "model.ensemble": 4,
    "sampler": {"chains": 2, "draws": 10, "tune": 10},
    "prediction": {"length": 60, "members": 40, "packets": [2, 3.9]},
}
LOSSY = enor.Settings(BRIEF | {"bar.q2": 20}, preset="long-range")
# Aluminium and resin, as the example's table has them.
LAYERS = ((1e-3, 1e-3), (70e9, 3.5e9), (2700, 1200), (1000, 20))


@pytest.fixture(scope="module")
def laminate(finish, tmp_path_factory):
    table = tmp_path_factory.mktemp("table") / "layers.csv"
    table.write_bytes(example_tables()["aluminium-resin.csv"])
    return finish(enor.Settings(BRIEF | {"bar.table": table}, preset="long-range"))


@pytest.fixture(scope="module")
def exported(laminate, tmp_path_factory):
    return laminate.export(tmp_path_factory.mktemp("export"))


def band_stop(run):
    return float(run.predictions["band_stop_exact"]) / run.summary["scale_time"]


def test_a_lossy_laminate_is_forecast_well(laminate):
    low, high = laminate.summary["packet_relative_crps"].values()
    assert (low <= 0.15, high <= 0.3) == (True, True)
    assert min(laminate.summary["packet_coverage"].values()) >= 0.85
    assert trust_if_converged(laminate)["trust"] == "good"
    assert laminate.summary["unstable_realisations"] == 0


def test_the_exported_curves_are_those_of_the_bloch_wave_in_si(laminate, exported):
    stop = band_stop(laminate)
    speed, loss = (pd.read_csv(exported / f"{name}.csv") for name in ("phase_velocity", "attenuation"))
    within = speed["omega"].between(0.1 * stop, 0.7 * stop)
    omega = 2 * np.pi * speed["frequency"][within].to_numpy()
    k = lossy_bars.bloch_wavenumber(*LAYERS, stop / 2, omega)
    np.testing.assert_allclose(speed["mean"][within], omega / k.real, rtol=0.01)
    # At the band's low end the error is 9 to 14%, and rounding decides which, through the damping's mode.
    errors = np.abs(loss["mean"][within] / k.imag - 1)
    assert (errors < np.where(omega < 0.12 * stop, 0.15, 0.1)).all(), errors.max()
    assert loss["in_band"][within].all()
    assert not loss["in_band"][0]


def test_a_standing_wave_fades_in_the_solver_of_the_docs_as_in_the_layers(laminate, exported):
    solve = runpy.run_path(str(Path(__file__).parents[1] / "docs" / "examples" / "own_solver.py"))["solve"]
    x = json.loads((exported / "about.json").read_bytes())["dx"] * np.arange(32)
    k, stop = 2 * np.pi / (x[1] * x.size), band_stop(laminate)
    # The complex frequency of this real wavenumber, by Newton's method.
    omega = stop / 2 + 0j
    for _ in range(8):
        here, there = lossy_bars.bloch_wavenumber(*LAYERS, stop / 2, omega * np.array([1, 1.0001]))
        omega -= (here - k) * 0.0001 * omega / (there - here)
    until = 5 * 2 * np.pi / omega.real
    assert np.exp(omega.imag * until) < 0.6
    assert solve(exported, np.cos(k * x), until)[0] == pytest.approx(np.exp(omega.imag * until), rel=0.05)


def test_the_plots_and_the_report_show_the_loss(laminate):
    assert hv.render(laminate.plot("attenuation")).yaxis[0].axis_label.startswith("Attenuation")
    for name in ("phase_velocity", "damping"):
        assert hv.render(laminate.plot(name)).renderers
    assert "Attenuation" in report_html(laminate, "resin")


def test_a_lossless_run_says_that_it_has_no_attenuation_to_plot(small_run):
    with pytest.raises(enor.EnorError, match="attenuation"):
        small_run.plot("attenuation")


def test_a_drive_and_a_new_packet_fade_as_the_exact_ones_do(finish):
    run, times = finish(LOSSY), np.linspace(0, 30, 3001)
    assert float(run.packet(3)["packet_relative_crps"][0]) < 0.15
    drive = np.column_stack([times, np.exp(-(((times - 15) / 5) ** 2)) * np.sin(2 * times)])
    last = run.predict(drive, float(run.predictions["packet_time"]))["mean"].isel(time=-1)
    exact = run.predictions["packet_dns"].sel(packet=2)
    expected = np.interp(last["x"], exact["x"] + 30, exact)
    assert np.linalg.norm(last - expected) < 0.15 * np.linalg.norm(expected)


def test_a_lossy_run_resumes_exactly(finish, pool, tmp_path):
    settings = SMALL.replace(
        {
            "bar.q1": 30,
            "sampler": {"chains": 2, "draws": 10, "tune": 10, "coarse": "stepwise", "prior_draws": 20},
        }
    )
    job = Job.resume(shutil.copytree(finish(settings).folder, tmp_path / "run"), pool, draws=16)
    job.wait()
    unbroken = finish(settings.replace({"sampler.draws": 16}))
    xr.testing.assert_identical(job.result.draws["posterior"].dataset, unbroken.draws["posterior"].dataset)
    assert "damping_3" in unbroken.draws["posterior"]


def test_a_random_lossy_bar_is_near_its_ideal_and_its_l_gp_is_inferred(finish):
    run = finish(LOSSY.replace({"bar.microstructure": "random", "model.l_gp": "infer"}))
    ours, ideal = (run.summary[f"packet_other_bars{whose}_relative_crps"] for whose in ("", "_ideal"))
    assert ours["2.0"] < 1.25 * ideal["2.0"]
    assert run.predictions["l_gp_interval"][1] < 1  # the layers' thicknesses are independent


def test_a_preview_and_a_sweep_work_with_loss(pool):
    assert enor.preview(LOSSY).summary["packet_relative_crps"]["2.0"] < 0.15
    # Near the band stop, little can be forecast at any l_gp, and that packet would make it a tie.
    random = LOSSY.replace({"bar.microstructure": "random", "prediction.packets": [2]})
    job = SweepJob(random, [0.1, 10], None, pool)
    job.wait()
    assert job.result.advice.l_gp == 0.1
