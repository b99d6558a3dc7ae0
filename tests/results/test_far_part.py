"""The forecast of a record's far part, by speeds that are known to be right or wrong, and the causes of a miss."""

from dataclasses import replace

import numpy as np
import pytest

from enor.data.records import Hints
from enor.data.records.reading import record_from_arrays, with_traces
from enor.data.records.storage import load_record, record_bytes
from enor.results.trust.causes import causes
from enor.results.trust.far_part import crossings
from tests.references.made_records import Waves
from tests.references.records import lattice

OMEGA = np.linspace(0, 5.2, 261)
CLEAN = Waves(dispersion=0.2, noise=0.002)


def prepared(known):
    return record_from_arrays(known.record, Hints(method="windows"))


def tried(known, factor=1.0):
    """Test members whose speeds have an sd of 0.3% about the true ones times `factor`."""
    record = prepared(known)
    omega = np.minimum(OMEGA / record.scales.time, 0.99 * known.band_stop)
    true = known.group_velocity(omega) / record.scales.factor(1, -1)
    spread = 1 + 0.003 * np.random.default_rng(0).standard_normal((100, 1))
    return record, crossings(record, OMEGA, factor * spread * true)


def column(tests, name):
    return np.array([getattr(test, name) for test in tests])


@pytest.mark.parametrize(
    "known",
    [CLEAN.known(), replace(CLEAN, echo=0.9).known(), lattice(), lattice(300, 900, 25, 8, carrier=1.2)],
    ids=["pulse", "echo", "released inside", "ends early"],
)
def test_the_true_speeds_pass(known):
    _, tests = tried(known)
    assert np.abs(column(tests, "speed_error")).max() < 0.015
    assert column(tests, "coverage").mean() > 0.9
    assert np.median(column(tests, "gain")) == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("factor", [0.95, 1.05])
def test_a_wrong_speed_is_measured(factor):
    _, tests = tried(CLEAN.known(), factor)
    np.testing.assert_allclose(column(tests, "speed_error")[1:], factor - 1, atol=0.012)
    assert column(tests, "coverage").mean() < 0.3


def test_fading_is_measured():
    waves = replace(CLEAN, q=60)
    record, tests = tried(waves.known())
    k = waves.wavenumber(column(tests, "omega") / record.scales.time)
    way = 0.75 * record.length * record.scales.length  # from the first quarter to the last
    np.testing.assert_allclose(column(tests, "gain")[:4], np.exp(-k * way / 120)[:4], rtol=0.08)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"q": 25}, "fade"),
        ({"spreads": True}, "fade"),
        ({"force": 0.5}, "A force"),
        ({"second_mode": 0.4}, "several modes"),
        ({"wavelengths": 2.5}, "too few wavelengths"),
    ],
)
@pytest.mark.parametrize("seed", range(2))
def test_the_cause_is_named_and_no_other(changes, words, seed):
    (cause,) = causes(*tried(replace(CLEAN, seed=seed, **changes).known()), has_wrong_speeds=True)
    assert words in cause


@pytest.mark.parametrize(
    "known", [CLEAN.known(), replace(CLEAN, echo=0.9, noise=0.03).known(), lattice(300, 1200, 20, 1.0)]
)
def test_a_sound_record_is_blamed_for_nothing(known):
    assert causes(*tried(known), has_wrong_speeds=True) == []


def test_a_record_stored_without_its_traces_gets_them_again(tmp_path):
    record = prepared(CLEAN.known())
    (tmp_path / "record.nc").write_bytes(record_bytes(replace(record, traces=None)))
    stored = load_record(tmp_path / "record.nc")
    assert stored.traces is None
    np.testing.assert_array_equal(with_traces(stored).traces, record.traces)
