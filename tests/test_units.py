import math

import pytest

from enor.text.scales import Scales
from enor.text.units import DENSITY, SLOWNESS, SPEED, in_si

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


def test_quantities_are_read_into_the_models_units_and_written_back():
    assert STEEL.read("1 in", 1, 0) == pytest.approx(5.08)
    assert STEEL.read("50 kHz", 0, -1) == pytest.approx(2 * math.pi * 0.05)
    assert [STEEL.text(2.5, *powers) for powers in ((1, 0), (0, -1), (1, -1))] == [
        "12.5 mm",
        "2.5 Mrad/s",
        "12500 m/s",
    ]


@pytest.mark.parametrize(("scales", "words"), [(STEEL, "not a unit of length"), (Scales(), "names none")])
def test_a_unit_that_cannot_apply_is_refused(scales, words):
    with pytest.raises(ValueError, match=words):
        scales.read("3 s", 1, 0)
