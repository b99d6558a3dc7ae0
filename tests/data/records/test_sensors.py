"""The wave that is found in the spectra of a few sensors, against the k(ω) that made them."""

import numpy as np
import pytest

from enor import SettingsError
from enor.data.records import Hints
from enor.data.records.reading import record_from_arrays
from enor.data.records.sensors.record import SensorRecord
from tests.references.records import lattice
from tests.references.sensors import any_record, gauges, pulse, record, soil, viscoelastic

SOIL, ROD = soil(260, 150, 130, 25), viscoelastic(2000, 0.2, 4e-5)
LINE = 8.0 + 2.5 * np.arange(16)


def shot(x=LINE, wavenumber=SOIL, spreading=0.5, seed=0, noise=0.005):
    return gauges(x, wavenumber, pulse(25, 9, 0.15), 1e-3, 900, noise, spreading=spreading, seed=seed)


def prepared(u, **hints):
    return record_from_arrays(u, Hints(**hints))


def assert_follows(found, wavenumber=SOIL):
    """Within three of its own sds, which at the band's quiet ends are a few per cent."""
    error = np.abs(wavenumber(found.omega / found.scales.time).real * found.scales.length / found.k.real - 1)
    assert (error < 3 * found.speed_spread + 0.003).all()
    assert np.median(error) < 0.01


def said(found):
    return " ".join(found.notes)


@pytest.mark.parametrize(("power", "name"), [(0, "does not spread"), (0.5, "cylindrical"), (1, "spherical")])
def test_the_spreading_is_found_and_can_be_overruled(power, name):
    found = prepared(shot(spreading=power), source="0m")
    assert name in said(found)
    assert_follows(found)
    assert prepared(shot(spreading=power), source="0m", spreading="cylindrical").spreading == 0.5


@pytest.mark.parametrize("distance", [4, 5, 6])
def test_sensors_may_be_farther_apart_than_half_a_wavelength(distance):
    found = prepared(shot(8.0 + distance * np.arange(10)), source="0m")
    assert np.pi / found.k.real.max() * found.scales.length < 2.5
    assert_follows(found)


@pytest.mark.parametrize("source", ["60m", ""])
def test_a_shot_from_the_other_end_gives_the_same_wave(source):
    u = shot()
    assert_follows(prepared(record(u.values[::-1], 60 - LINE[::-1], 1e-3), source=source))


def test_faulty_channels_are_named_and_do_no_harm():
    u = shot()
    u[2], u[6] = 0, -u[6]
    u[9] = u[9].clip(-0.4 * abs(u[9]).max(), 0.4 * abs(u[9]).max())
    found = prepared(u, source="0m")
    for word, number in (("Dead", 3), ("everse", 7), ("Clipped", 10)):
        assert any(word in note and f"number {number}." in note for note in found.notes)
    assert_follows(found)


def test_repeated_shots_are_surer_than_one():
    shots = [shot(seed=seed, noise=0.05) for seed in range(6)]
    one, six = (prepared(each, source="0m", band="15Hz,35Hz") for each in (shots[0], shots))
    assert np.median(six.speed_spread) < 0.6 * np.median(one.speed_spread)  # 1/√6 is 0.41


def test_an_echo_is_found():
    found = prepared(gauges([0.2, 0.65, 1.5], ROD, pulse(0, 7e3, 3e-4), 2e-6, 2500, end=2))
    assert found.has_echo
    assert_follows(found, ROD)


def test_the_stronger_of_two_waves_is_followed_and_the_other_is_not_passed_off_as_it():
    u = shot() + 0.5 * shot(wavenumber=soil(560, 400, 130, 25), seed=1).values
    assert_follows(prepared(u, source="0m"))
    with pytest.raises(SettingsError, match=r"no wave.*data\.speeds"):
        prepared(u, source="0m", speeds="350m/s,700m/s")


def test_the_band_and_the_branch_can_be_overruled():
    u = shot(8.0 + 8 * np.arange(10))  # a wave with one more cycle between the sensors fits as well
    assert_follows(prepared(u, source="0m"))
    found = prepared(u, source="0m", speeds="80m/s,120m/s", band="18Hz,32Hz")
    assert_follows(found, lambda omega: SOIL(omega) + 2 * np.pi / 8)
    assert np.divide(found.band, 2 * np.pi * found.scales.time) == pytest.approx([18, 32], abs=1)


def test_few_sensors_that_cannot_count_the_cycles_between_them_have_a_rival():
    made = any_record(212)  # a beam whose three sensors are over three wavelengths apart
    assert prepared(made.u).rival


def test_the_method_is_chosen_with_a_reason():
    assert "since it has only 16 sensors" in said(prepared(shot()))
    dense = lattice(masses=100, times=1200).record
    assert "dense scan" in said(prepared(dense))
    assert isinstance(prepared(dense, method="spectra", source="8.25nm"), SensorRecord)
    assert "data.band has no effect" in said(prepared(dense, method="windows", band="0.1,0.2"))


@pytest.mark.parametrize(
    ("u", "hints", "words"),
    [
        (shot()[:1], {}, "two"),
        (shot().copy(data=np.random.default_rng(0).standard_normal((16, 900))), {}, "noise"),
        (shot(), {"band": "10Hz,600Hz"}, "half the sampling rate"),
        (shot(), {"band": "40Hz,10Hz"}, "lower one first"),
    ],
)
def test_a_refusal_names_its_cause(u, hints, words):
    with pytest.raises(SettingsError, match=words):
        prepared(u, **hints)
