"""Learning from records that an outside solver and a closed form made, from end to end."""

import io
import shutil
from functools import cache

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.ndimage import gaussian_filter

import enor
from enor.data.records import Hints
from enor.data.records.reading import record_from_arrays
from enor.execution import map_here
from enor.jobs import Job, SweepJob
from enor.jobs.replay import partway
from enor.plots import chart_of
from enor.previews import field_preview
from enor.results import exported_files, load_sweep
from enor_app.reporting.report import report_html
from tests.references.records import as_record, laminate, lattice, uneven_chain
from tests.references.verdicts import trust_if_converged

SHORT = {"sampler": {"draws": 40, "tune": 20}, "prediction.members": 100}
KNOWN = {"laminate": cache(laminate), "lattice": cache(lambda: lattice(300, 1200, 20, 1.0))}


def settings_for(record):
    return enor.Settings(SHORT | {"data.record": record_from_arrays(record, Hints())})


def velocity_table(run):
    return pd.read_csv(io.BytesIO(exported_files(run)["group_velocity.csv"]))


@pytest.fixture(scope="module")
def run(finish, tmp_path_factory):
    path = tmp_path_factory.mktemp("file") / "chain.nc"
    lattice(width=1.5).record.to_netcdf(path, engine="h5netcdf")
    result = finish(enor.Settings(SHORT | {"data.file": path}))
    path.unlink()
    return result


@pytest.mark.parametrize("name", KNOWN)
@pytest.mark.parametrize(("noise", "tolerance"), [(0, 0.02), (0.02, 0.03)])
@pytest.mark.slow
def test_the_group_velocity_is_learnt_inside_its_band(name, noise, tolerance, finish):
    known = KNOWN[name]().with_noise(noise)
    run = finish(settings_for(known.record))
    table = velocity_table(run).query(f"omega <= {0.7 * known.band_stop}")
    truth = known.group_velocity(table["omega"].values)
    assert np.abs(table["mean"] / truth - 1).max() < tolerance
    assert ((table["q025"] <= truth) & (truth <= table["q975"])).mean() >= 0.8
    verdict = trust_if_converged(run)
    assert (verdict["trust"], verdict["trust_speeds"]) == ("good", "good"), verdict["trust_reason"]


@pytest.mark.slow
def test_two_kinds_of_wave_at_once_are_not_trusted(finish):
    slow, fast = (lattice(300, 1200, period, 2.5).record.values for period in (40, 16))
    assert finish(settings_for(as_record(slow + fast, 1, 1))).summary["trust"] == "poor"


@pytest.mark.parametrize("seed", range(3))
def test_smooth_noise_is_refused_as_no_wave(seed):
    noise = gaussian_filter(np.random.default_rng(seed).standard_normal((900, 200)), (8, 1.5))
    with pytest.raises(enor.SettingsError, match="does not look like waves"):
        settings_for(as_record(noise, 1, 1))


@pytest.mark.slow
def test_a_tone_burst_is_right_within_its_band_and_a_guess_outside(finish):
    known = lattice(300, 900, 25, 8, carrier=1.2)
    run = finish(settings_for(known.record))
    table = velocity_table(run).query("in_band == 1")
    assert (
        0.4
        < table["omega"].min() / known.band_stop
        < np.sin(0.6)
        < table["omega"].max() / known.band_stop
        < 0.7
    )
    np.testing.assert_allclose(table["mean"], known.group_velocity(table["omega"]), rtol=0.03)
    assert "a guess" in " ".join(
        title.text for title in hv.render(run.plot("group_velocity")).below if hasattr(title, "text")
    )


@pytest.mark.slow
def test_a_run_is_repeated_and_resumed_without_its_file(run, pool, tmp_path):
    job = Job.resume(shutil.copytree(run.folder, tmp_path / "run"), pool, draws=50)
    job.wait()
    xr.testing.assert_equal(job.result.draws["posterior"]["C"][:, :40], run.draws["posterior"]["C"])
    assert enor.Settings.from_file(run.folder / "settings.toml") == run.settings
    assert (
        enor.Settings({"data.file": run.folder / "record.nc"})["data.record"] == run.settings["data.record"]
    )


@pytest.mark.slow
def test_an_array_gives_the_run_of_its_file(run):
    again = enor.calibrate(enor.Settings(SHORT), data=lattice(width=1.5).record.T)
    xr.testing.assert_equal(again.draws["posterior"]["C"], run.draws["posterior"]["C"])


def test_plots_and_reports_are_in_the_records_units(run):
    figure = hv.render(run.plot("group_velocity"))
    assert (figure.xaxis[0].axis_label, figure.yaxis[0].axis_label) == (
        "Frequency f (THz)",
        "Group velocity (m/s)",
    )
    mean = next(item for item in figure.legend[0].items if item.label.value == "ENOR mean").renderers[0]
    assert mean.data_source.data["y"][0] == pytest.approx(5000, rel=0.02)
    x = chart_of("record", run.predictions).plots[0].layers[1].columns["x"]
    assert (np.nanmin(x), np.nanmax(x)) == pytest.approx((0, 199 * 0.25), abs=1e-6)  # the file's own, in nm
    page = report_html(run, "chain")
    assert all(words in page for words in ("The record", "Its spectrum", "200 positions", "on: Window 1"))
    assert "chain.nc" not in page


def test_a_replay_keeps_the_records_band(run):
    assert "guess" in chart_of("group_velocity", partway(run, 0.8).predictions).caption


def test_additive_noise_can_be_fitted_to_a_record_too(run, finish):
    other = finish(run.settings.replace({"model.error": "additive"}))
    assert velocity_table(other)["mean"][0] == pytest.approx(5000, rel=0.02)


@pytest.mark.slow
def test_previews_sweeps_and_an_inferred_l_gp(run, pool, finish, tmp_path):
    assert enor.preview(run.settings).summary["packet_relative_crps"] == pytest.approx(
        run.summary["packet_relative_crps"], rel=0.3
    )
    job = SweepJob(run.settings, "1nm, 4nm", tmp_path / "sweep", pool)
    job.wait()
    length = run.settings["data.record"].scales.length
    assert sorted(load_sweep(tmp_path / "sweep").runs) == pytest.approx([1e-9 / length, 4e-9 / length])
    assert "no field" in finish(run.settings.replace({"model.l_gp": "infer"})).summary["l_gp_note"]


@pytest.mark.slow
@pytest.mark.parametrize("l_gp", [3, 30])
def test_the_field_of_an_uneven_chain_and_its_l_gp_are_found(l_gp):
    record, compliance = uneven_chain(l_gp)
    field = field_preview(settings_for(record), map_here)
    x, (low, high) = (
        1e3 * field.attrs["scale_length"] * field[name].values for name in ("x_field", "l_gp_interval")
    )
    assert (
        np.corrcoef(field["compliance_median"], np.interp(x, np.arange(300) - 149, compliance))[0, 1] > 0.85
    )
    assert [each for each in (3, 30) if low < each < high] == [l_gp]


def test_a_drive_travels_as_in_the_true_chain(run):
    top, spacing = 4e13, 2.5e-10
    times = np.linspace(0, 200, 4001) / top
    velocity = np.exp(-(((top * times - 30) / 8) ** 2)) * np.sin(0.3 * top * times)
    waves = run.predict(np.column_stack([times, velocity]), "5 ps").isel(time=-1)
    before, now, step = np.zeros(400), np.zeros(400), top * times[1]
    for end in np.cumsum(velocity)[:-1] * times[1]:
        now[0] = end
        before, now = now, 2 * now - before + step**2 / 4 * np.pad(np.diff(now, 2), 1)
    exact = np.interp(waves["x"], spacing * np.arange(400), now)
    assert np.abs(waves["mean"] - exact).max() < 0.05 * np.abs(exact).max()

    # A record has neither layers nor a density. The chain's stress over its density is c² times its strain.
    spring = int(np.abs(np.diff(now)).argmax())
    strain, speed = np.diff(now)[spring] / spacing, spacing * top / 2
    for quantity, true in (("strain", strain), ("stress", speed**2 * strain)):
        read = run.predict(
            np.column_stack([times, velocity]), "5 ps", at=(spring + 0.5) * spacing, quantity=quantity
        )
        assert float(read["mean"][-1, 0]) == pytest.approx(true, rel=0.06)
        assert "A record" in read.attrs["meaning"]
