"""Runs stored by each released format must go on opening. Never regenerate these folders."""

import json
import shutil
import tomllib
from pathlib import Path

import arviz
import pytest
import xarray as xr

import enor
from enor.jobs import Job
from enor.jobs.job import start_or_resume
from enor_app.reporting.report import report_html
from tests.references.problems import SMALL
from tests.references.verdicts import trust_if_converged

SWEEP = Path(__file__).parent / "stored" / "format-1"
OF_BARS = [SWEEP / "l_gp_2", SWEEP.parent / "format-2", SWEEP.parent / "format-4"]
RECORD, LOSSY, SENSORS, WITH_CHECKSUMS = (SWEEP.parent / f"format-{version}" for version in (3, 6, 7, 8))


@pytest.mark.parametrize("folder", OF_BARS)
def test_a_stored_run_opens_whole(folder):
    run = enor.load_run(folder)
    assert run.summary == json.loads((folder / "summary.json").read_text())
    stored, now = (
        tomllib.loads(text) for text in ((folder / "settings.toml").read_text(), run.settings.to_toml())
    )
    assert all(now[section][key] == value for section in stored for key, value in stored[section].items())
    xr.testing.assert_identical(run.predictions, xr.load_dataset(folder / "predictions.nc"))
    assert float(run.to_arviz().posterior["ln_sigma_gp"].mean()) == pytest.approx(run.summary["ln_sigma_gp"])
    assert "Measured group velocity" in report_html(run, "old")
    assert float(run.packet(2)["packet_relative_crps"][0]) == pytest.approx(
        run.summary["packet_relative_crps"]["2.0"], rel=1e-3
    )


def test_a_stored_run_on_a_record_opens_whole():
    run = enor.load_run(RECORD)
    assert run.summary == json.loads((RECORD / "summary.json").read_text())
    xr.testing.assert_identical(run.predictions, xr.load_dataset(RECORD / "predictions.nc"))
    assert "48 positions" in report_html(run, "old")


def test_a_stored_record_is_judged_again_from_its_own_traces():
    run = enor.load_run(SWEEP.parent / "format-5")
    assert run.summary == json.loads((run.folder / "summary.json").read_text())
    xr.testing.assert_identical(run.predictions, xr.load_dataset(run.folder / "predictions.nc"))
    assert run.settings["data.record"].traces is not None
    assert trust_if_converged(run)["trust_speeds_band"] == pytest.approx(run.summary["trust_speeds_band"])


@pytest.mark.parametrize("folder", [LOSSY, SENSORS])
def test_a_stored_run_with_damping_opens_whole(folder, tmp_path):
    run = enor.load_run(folder)
    assert run.summary == json.loads((folder / "summary.json").read_text())
    xr.testing.assert_identical(run.predictions, xr.load_dataset(folder / "predictions.nc"))
    assert (run.export(tmp_path) / "damping.csv").exists()


def test_a_stored_run_with_checksums_opens_whole():
    run = enor.load_run(WITH_CHECKSUMS)
    stored = json.loads((WITH_CHECKSUMS / "summary.json").read_text())
    assert run.summary | {"checksums": stored["checksums"]} == stored
    xr.testing.assert_identical(run.predictions, xr.load_dataset(WITH_CHECKSUMS / "predictions.nc"))
    draws = arviz.from_netcdf(WITH_CHECKSUMS / "posterior.nc")
    assert float(draws.posterior["ln_sigma_gp"].mean()) == pytest.approx(stored["ln_sigma_gp"])
    assert run.settings["data.record"].image_start is not None


def test_a_stored_sweep_opens():
    assert enor.load_sweep(str(SWEEP)).to_csv().startswith((SWEEP / "sweep.csv").read_text().splitlines()[0])
    with pytest.raises(enor.EnorError, match=r"is a sweep.*enor\.load_sweep"):
        enor.load_run(SWEEP)
    with pytest.raises(enor.EnorError, match="is one run, not a sweep"):
        enor.load_sweep(LOSSY)


@pytest.mark.parametrize(
    "folder",
    [
        OF_BARS[-1],
        *(
            pytest.param(each, marks=pytest.mark.slow)
            for each in (*OF_BARS[:-1], RECORD, LOSSY, SENSORS, WITH_CHECKSUMS)
        ),
    ],
)
def test_a_stored_run_can_be_extended(folder, pool, tmp_path):
    before = enor.load_run(folder).draws["posterior"]["ln_sigma_gp"]
    job = Job.resume(shutil.copytree(folder, tmp_path / "run"), pool, draws=30)
    job.wait()
    assert enor.load_run(job.folder).summary["draws"] == 30
    xr.testing.assert_equal(job.result.draws["posterior"]["ln_sigma_gp"][:, :20], before)


@pytest.mark.parametrize("folder", [*OF_BARS[:2], RECORD])
def test_an_earlier_run_keeps_its_sampler(folder):
    settings = enor.load_run(folder).settings
    assert (settings["sampler.base"], settings["sampler.stop"]) == ("random_walk", "draws")


@pytest.mark.slow
def test_a_script_finds_the_run_that_it_made_with_earlier_defaults(finish, pool):
    asked = SMALL.replace({"sampler": {"draws": 1000, "stop": "converged"}})
    earlier = finish(asked.replace({"sampler": {"draws": 350, "subchain": 300}}))
    (job := start_or_resume(asked, earlier.folder, pool)).wait()
    xr.testing.assert_equal(job.result.draws, earlier.draws)
    with pytest.raises(enor.EnorError, match="another sampler"):
        start_or_resume(asked.replace({"sampler.draws": 500}), earlier.folder, pool)
