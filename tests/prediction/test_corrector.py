import numpy as np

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
