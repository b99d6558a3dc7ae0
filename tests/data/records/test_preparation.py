import numpy as np
import pytest

from enor.data.records import Hints
from enor.data.records.reading import record_from_arrays
from enor.errors import SettingsError
from tests.references.records import as_record, lattice

CHAIN = lattice(200, 900, width=2.5)
RECORD, RNG = CHAIN.record, np.random.default_rng(0)


def prepared(data):
    return record_from_arrays(data, Hints())


def worst_error(record):
    """Of the rough dispersion against the chain's, over the lower two thirds of the band."""
    k, omega = record.rough_dispersion[:, 1:28] / [[record.scales.length], [record.scales.time]]
    return np.abs(omega / (CHAIN.band_stop * np.sin(k * 2.5e-10 / 2)) - 1).max()


def test_the_noise_level_and_the_scales_are_found():
    record = prepared(CHAIN.with_noise(0.01).record)
    # The median of 100,000 spectral values is good to about 0.3%; the noise itself may raise the peak by 2%.
    assert float(" ".join(record.notes).split("noise of ")[1].split("%")[0]) == pytest.approx(1, rel=0.04)
    assert worst_error(record) < 0.02


def test_held_back_windows_share_no_step_with_the_fitted_ones():
    record = prepared(RECORD)
    fitted, inner = record.training[:, 1:-1].reshape(-1, record.training.shape[2]), record.held_back[:, 1:-1]
    assert min(np.abs(fitted - row).max(axis=1).min() for window in inner for row in window[::10]) > 1e-3


def test_holes_are_filled_and_named():
    holed = RECORD.copy()
    holed[:, 90], holed[:, 120], holed[300, 80:85] = 0, np.nan, np.nan
    record = prepared(holed)
    assert "filled from the times around them: 5." in " ".join(record.notes)
    assert "number 91, 121." in " ".join(record.notes)
    assert worst_error(record) < 0.02


def test_the_offsets_of_sensors_do_no_harm():
    assert worst_error(prepared(RECORD + 0.05 * RNG.standard_normal(200))) < 0.02


def test_windows_with_a_source_are_left_out():
    struck = RECORD.copy()
    struck[450:] += (
        RECORD.values[:450, ::-1] * np.sin(np.pi / 2 * np.minimum(np.arange(450) / 25, 1))[:, None] ** 2
    )
    record = prepared(struck)
    assert "a source or a fault" in " ".join(record.notes)
    assert worst_error(record) < 0.02


def test_several_records_give_more_windows():
    one, two = prepared(RECORD), prepared([RECORD, RECORD[:700, ::-1].assign_coords(x=RECORD["x"])])
    assert len(two.training) > len(one.training)
    assert worst_error(two) < 0.02


def test_a_scan_with_many_missing_traces_is_left_to_the_spectra():
    data = RECORD.where(RECORD["x"] < 2e-8)
    with pytest.raises(SettingsError, match="values are missing"):
        record_from_arrays(data, Hints(method="windows"))
    assert "Dead channels" in " ".join(prepared(data).notes)


def diffusing():
    start, k = np.fft.rfft(RNG.standard_normal(200)), 2 * np.pi * np.fft.rfftfreq(200)
    return as_record(np.fft.irfft(start * np.exp(-0.02 * np.outer(np.arange(900), k**2))), 1, 1)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (as_record(RNG.standard_normal((900, 200)), 1, 1), "no wave above its noise"),
        (diffusing(), "diffusion|holds no (lasting|travelling) wave"),
        (lattice(400, 1200, width=1).record[:, ::4], "aliased in space"),
        (lattice(200, 3000, width=1).record[::18], "aliased in time"),
        (RECORD[:120], "too short"),
        (0 * RECORD, "Nothing in it moves"),
        (RECORD.where(abs(RECORD["x"] - 2e-8) > 1e-9, 0), "too many dead traces"),
        ([RECORD, RECORD[::2]], "other spacings"),
        (RECORD.values, "xarray.DataArray"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_usable_wave_is_refused_with_its_cause(data, words):
    with pytest.raises(SettingsError, match=words):
        prepared(data)
