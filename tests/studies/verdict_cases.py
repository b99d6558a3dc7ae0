"""Seeded bars, tables, logs and records for the study of the verdict. Many break the model's assumptions."""

from typing import NamedTuple

import numpy as np
from scipy.signal import lfilter

from enor import Settings, SettingsError
from enor.data.records import Hints
from enor.data.records.reading import record_from_arrays
from enor.settings import require_resolvable
from tests.references.bars import random_bar, table_bar
from tests.references.made_records import Waves

COUNTS = {"laminate": 20, "random bar": 14, "table": 10, "log": 6, "record": 120}  # in both halves together
_SHORT = {"sampler": {"draws": 25, "tune": 20}, "prediction": {"track_members": 0, "members": 100}}
# GPa and kg/m³ of steel, aluminium, copper, titanium, glass, concrete, epoxy, PMMA and polyethylene.
_MATERIALS = np.array(
    [
        (210, 7800),
        (70, 2700),
        (120, 8900),
        (110, 4500),
        (65, 2400),
        (30, 2300),
        (4, 1150),
        (5, 1190),
        (1.2, 950),
    ]
)
_UNWISE_SETTINGS = (
    {"model.l_gp": 10},
    {"grid.horizon_cells": 2},
    {"prediction.members": 10},
    {"model.dispersion_error": "none"},
    {"prediction.corrector": "none"},
)


class Case(NamedTuple):
    kind: str
    number: int
    settings: Settings
    waves: Waves | None = None  # a record's truth


def cases(held_out, kinds=tuple(COUNTS)):
    """Yield the half on which the limits were set, or the other."""
    for kind in kinds:
        for number in range(int(held_out), COUNTS[kind], 2):
            yield case(kind, number)


def case(kind, number):
    """Draw until the product accepts the input, since one that it refuses gets no verdict."""
    rng = np.random.default_rng([list(COUNTS).index(kind), number])
    while True:
        try:
            if kind == "record":
                waves = _waves(rng)
                record = record_from_arrays(waves.known().record, Hints())
                settings = Settings(_SHORT | {"data.record": record})
            else:
                waves, settings = None, _bar_settings(_BARS[kind](rng), rng)
            require_resolvable(settings)
        except SettingsError:
            continue
        return Case(kind, number, settings, waves)


def _bar_settings(bar, rng):
    preset = rng.choice(["long-range", "quick"], p=[0.87, 0.13])
    changes = _UNWISE_SETTINGS[rng.integers(len(_UNWISE_SETTINGS))] if rng.uniform() < 0.2 else {}
    return Settings(_SHORT | bar | {"prediction.length": 70}, preset=str(preset)).replace(changes)


def _log_uniform(rng, low, high, count=None):
    return np.exp(rng.uniform(np.log(low), np.log(high), count))


def _table(thickness, materials):
    rows = [f"{size:.5g},{e:.5g},{rho:.5g}" for size, (e, rho) in zip(thickness, materials, strict=True)]
    return table_bar("\n".join(["thickness (mm),E (GPa),density (kg/m3)", *rows]).encode())


def _laminate(rng):
    count = rng.choice([2, 2, 3, 4])
    thickness = _log_uniform(rng, 0.5, 5, count)
    if count > 2 and rng.uniform() < 0.4:
        thickness[1] = 0.02  # a bond line
    return _table(thickness, rng.permutation(_MATERIALS)[:count])


def _random_bar(rng):
    e2 = _log_uniform(rng, 0.05, 0.6)
    return random_bar(round(rng.uniform(0.05, 0.9), 2), round(float(e2), 2), int(rng.integers(10**6)))


def _wandering(rng, count, length):
    """Standard normal values whose correlation is exp(−distance / length)."""
    memory = np.exp(-1 / length)
    noise = rng.standard_normal(count)
    noise[1:] *= np.sqrt(1 - memory**2)
    return lfilter([1], [1, -memory], noise)


def _stack(rng):
    """A hundred layers of two materials with uneven thicknesses, or of one whose modulus wanders."""
    if rng.uniform() < 0.5:
        spread = _log_uniform(rng, 0.03, 0.5)
        thickness = np.tile(_log_uniform(rng, 1, 3, 2), 50) * rng.uniform(1 - spread, 1 + spread, 100)
        return _table(thickness, np.tile(rng.permutation(_MATERIALS)[:2], (50, 1)))
    modulus = 70 * np.exp(rng.uniform(0.05, 0.3) * _wandering(rng, 100, _log_uniform(rng, 1, 30)))
    return _table(np.ones(100), np.column_stack([modulus, np.full(100, 2700)]))


def _log(rng):
    """Beds of sand and shale, which grow faster with depth."""
    rows = 1000
    is_sand = _wandering(rng, rows, _log_uniform(rng, 3, 60)) > 0
    trend = rng.uniform(0, 0.3) * np.linspace(0, 1, rows)
    ln_speed = rng.uniform(0.05, 0.3) * is_sand + trend + 0.04 * _wandering(rng, rows, 5)
    speed = 2500 * np.exp(ln_speed)
    columns = np.column_stack([1000 + 0.15 * np.arange(rows), 1e6 / speed, 310 * speed**0.25])
    head = "~V\nVERS. 2.0 :\nWRAP. NO :\n~W\nNULL. -999.25 :\n~C\nDEPT.M :\nDT.US/M :\nRHOB.KG/M3 :\n~A\n"
    return table_bar((head + "\n".join(" ".join(f"{v:.3f}" for v in row) for row in columns)).encode())


def _waves(rng):
    medium = str(rng.choice(["chain", "rod", "string", "beam"], p=[0.4, 0.3, 0.2, 0.1]))
    is_burst = medium == "beam" or rng.uniform() < 0.25
    faults = [
        {"q": _log_uniform(rng, 8, 500)},
        {"spreads": True},
        {"second_mode": _log_uniform(rng, 0.05, 1)},
        {"force": _log_uniform(rng, 0.05, 1)},
        {"gain_error": _log_uniform(rng, 0.01, 0.2)},
        {"wavelengths": rng.uniform(1.5, 4)},
        {"noise": rng.uniform(0.03, 0.1)},
    ]
    usual = {
        "period": rng.uniform(25, 60),
        "wavelength": rng.uniform(14, 30),
        "wavelengths": rng.uniform(5, 14),
        "dispersion": rng.uniform(0.2, 0.5) if is_burst else rng.uniform(0.1, 0.3),
        "bandwidth": rng.uniform(0.1, 0.3) if is_burst else None,
        "echo": rng.choice([0, rng.uniform(0.3, 1)], p=[0.7, 0.3]),
        "noise": _log_uniform(rng, 0.001, 0.025),
        "seed": int(rng.integers(10**6)),
    }
    for index in rng.permutation(len(faults))[: rng.choice(3, p=[0.45, 0.45, 0.1])]:
        usual |= faults[index]
    return Waves(medium, **usual)


_BARS = {"laminate": _laminate, "random bar": _random_bar, "table": _stack, "log": _log}
