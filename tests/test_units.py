import math

import pytest

from enor.text.scales import Scales
from enor.text.units import DENSITY, LENGTH, PRESSURE, SLOWNESS, SPEED, TIME, in_hertz, in_si

STEEL = Scales(0.005, 1e-6, is_si=True)


@pytest.mark.parametrize(
    ("spelling", "si_unit", "size"),
    [
        ("US/F", SLOWNESS, 1e-6 / 0.3048),
        ("µs per m", SLOWNESS, 1e-6),
        ("K/M3", DENSITY, 1),
        ("G/C3", DENSITY, 1000),
        ("KM/S", SPEED, 1000),
        ("US/F", SPEED, None),
        ("degC", SPEED, None),
        ("2**99**99 m/s", SPEED, None),
    ],
)
def test_units_as_logs_spell_them(spelling, si_unit, size):
    assert in_si(spelling, si_unit) == pytest.approx(size)


@pytest.mark.parametrize(
    ("si_unit", "sizes"),
    [
        (PRESSURE, {"Mbar": 1e11, "mbar": 100, "kbar": 1e8, "daN/mm2": 1e7, "DAN/MM2": 1e7, "hPa": 100}),
        (PRESSURE, {"mpa": 1e6, "MPA": 1e6, "mPa": 1e6, "Gpa": 1e9, "Nmm-2": 1e6, "MN m⁻²": 1e6, "ГПа": 1e9}),
        (DENSITY, {"Mg m-3": 1e3, "mg/m3": 1e3, "mg/cm3": 1, "gr/cm3": 1e3, "Gm/cc": 1e3, "gcm-3": 1e3}),
        (DENSITY, {"ton/mm3": 1e12, "tons/m^3": 1e3, "kgm3": 1, "kg m^{-3}": 1, "г/см3": 1e3}),
        (SPEED, {"ms-1": 1, "ms⁻¹": 1, "mms^-1": 1e-3, "km s-1": 1e3, "mm_s": 1e-3, "ms": None, "c": None}),
        (LENGTH, {"MM": 1e-3, "Mm": 1e-3, ".1IN": 0.00254, "0.1 mm": 1e-4, "F": 0.3048}),
        (LENGTH, dict.fromkeys(["m-1", "mm⁻¹", "1/m", "per m", "points", "px", "pixels", "c"])),
        (TIME, {"MS": 1e-3, "Ms": 1e-3, "S": 1, "Min": 60, "s-1": None, "a": None}),
    ],
)
def test_the_spelling_as_typed_comes_first(si_unit, sizes):
    assert {spelling: in_si(spelling, si_unit) for spelling in sizes} == pytest.approx(sizes)


def test_a_millihertz_is_no_megahertz():
    assert list(map(in_hertz, ["mHz", "MHz", "mhz", "KHZ", "Hz", "m"])) == [1e-3, 1e6, 1e6, 1e3, 1, None]


def test_quantities_are_read_into_the_models_units_and_written_back():
    assert STEEL.read("1 in", 1, 0) == pytest.approx(5.08)
    assert STEEL.read("50 kHz", 0, -1) == pytest.approx(2 * math.pi * 0.05)
    assert [STEEL.text(2.5, *powers) for powers in ((1, 0), (0, -1), (1, -1))] == [
        "12.5 mm",
        "398 kHz",
        "12500 m/s",
    ]


@pytest.mark.parametrize(("scales", "words"), [(STEEL, "not a unit of length"), (Scales(), "names none")])
def test_a_unit_that_cannot_apply_is_refused(scales, words):
    with pytest.raises(ValueError, match=words):
        scales.read("3 s", 1, 0)
