import numpy as np
import pytest

from enor.microscale.bar import Material
from enor.model.drift import Drift
from enor.model.grid import Grid
from enor.model.operator import Operator

GRID = Grid(20, 0.05, 0.02, 1.2)
EDGE = np.pi / 0.4
CENTRES = 0.2 * (np.arange(100) + 0.5)


def field_of(compliance, density, index=None):
    material = Material((0.2,) * 100, tuple(1 / compliance), tuple(density), is_stack=True)
    drift = Drift(material, 3 * EDGE)
    drift = drift if index is None else drift.elsewhere(index)
    return drift.applied(Operator.uniform(GRID, np.ones(GRID.bonds))).field


def wave(count, x=CENTRES):
    return np.sin(2 * np.pi * count * x / 20)


def test_a_slow_drift_delays_waves_as_the_layers_do():
    compliance, density = 1 + 0.3 * wave(1), 1 - 0.1 * wave(1)
    slowness = np.sqrt(1 + field_of(compliance, density))
    arrival = np.cumsum(slowness[1:] + slowness[:-1]) * GRID.dx / 4
    # The drift delays a wave by up to 0.6.
    np.testing.assert_allclose(arrival[7::8], np.cumsum(0.2 * np.sqrt(compliance * density)), atol=0.015)


@pytest.mark.parametrize(("sign", "share"), [(1, 0), (-1, 2)])
def test_quick_changes_count_by_their_impedance(sign, share):
    field = field_of(1 + 0.05 * wave(20), 1 + sign * 0.05 * wave(20))
    steps = np.sinc(0.2)  # of a sine that is constant within each layer
    amplitude = 2 * np.mean(field * wave(20, GRID.midpoints + 10))
    assert amplitude == pytest.approx(0.05 * share * steps, abs=0.003)


def test_other_bars_begin_all_along_the_table():
    compliance = 1 + 0.3 * wave(1)
    starts = [field_of(compliance, np.ones(100), index)[0] for index in range(40)]
    assert np.mean(starts) == pytest.approx(0, abs=0.02)
    assert np.std(starts) == pytest.approx(compliance.std(), rel=0.05)
