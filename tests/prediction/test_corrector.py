import numpy as np
import pytest

from enor.microscale.loads import Ramp
from enor.prediction.corrector import corrector
from enor.settings.translation import bar_of
from tests.references.problems import SMALL


def errors_by_order(microstructure):
    """Against the DNS, of a smooth curve through its cell averages, such as the model gives."""
    bar = bar_of(SMALL.replace({"bar.microstructure": microstructure}))
    nodes = np.arange(bar.grid.nodes)[bar.grid.interior]
    point, average = (bar.observe(Ramp(1.5), nodes, np.array([800]), mean)[0] for mean in (False, True))
    smooth = np.polynomial.Chebyshev.fit(nodes, average, 16)(nodes)[None]
    return [np.linalg.norm(corrector(bar, order)(smooth) - point) for order in ("none", "first", "second")]


def test_each_order_brings_cell_averages_closer_to_the_point_values():
    none, first, second = errors_by_order("periodic")
    assert second < first / 2 < none / 4


def test_either_order_helps_on_a_random_bar():
    none, first, second = errors_by_order("random")
    assert max(first, second) < none / 1.5


def test_the_ripple_does_not_grow_along_a_random_bar():
    bar = bar_of(SMALL.replace({"bar.microstructure": "random", "bar.length": 200}))
    cell = bar.material.mean_cell.length
    ripple = corrector(bar, "second")
    assert np.abs(ripple.chi).max() < cell
    assert np.abs(ripple.psi).max() < cell**2


@pytest.mark.parametrize("averages", [1, 2])
def test_the_second_order_restores_what_averaging_took_from_a_wave(averages):
    bar = bar_of(SMALL.replace({"bar.e2": 1}))
    wave = np.sin(2 * bar.grid.x[bar.grid.interior])[None]
    restored = corrector(bar, "second", averages)(wave * np.sinc(2 * 0.4 / (2 * np.pi)) ** averages)
    np.testing.assert_allclose(restored[:, 1:-1], wave[:, 1:-1], atol=0.003)


def test_short_waves_pass_a_filtered_corrector_unchanged():
    bar = bar_of(SMALL)
    x = bar.grid.x[bar.grid.interior]
    short = (np.exp(-2 * x**2) * np.sin(30 * x))[None]
    np.testing.assert_allclose(corrector(bar, "second", 1, True)(short), short, atol=1e-4)
    assert np.abs(corrector(bar, "second")(short)).max() > 3
