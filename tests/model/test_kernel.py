import numpy as np
import pytest
from scipy.interpolate import BPoly

from enor.microscale.dispersion import LongWave
from enor.model.grid import Grid
from enor.model.kernel import NonlocalModel

GRID = Grid(20, 0.05, 0.02, 1.2)
MODEL = NonlocalModel(GRID, 24, LongWave(0.63, -0.0057))


def test_any_free_coefficients_satisfy_both_constraints():
    z = np.arange(-24, 25) * 0.05
    for free in np.random.default_rng(0).normal(0, 50, (5, 23)):
        coefficients = MODEL.coefficients(free)
        kernel = BPoly(coefficients[:, None], [0, 1.2])(np.abs(z)) / 1.2**3
        np.testing.assert_array_equal(coefficients[:23], free)
        np.testing.assert_allclose(MODEL.weights(free), kernel[25:] * 0.05, atol=1e-10)
        assert (z**2 * kernel).sum() * 0.05 == pytest.approx(2 * 0.63**2)
        assert (z**4 * kernel).sum() * 0.05 == pytest.approx(8 * 0.63**3 * 0.0057)


def test_a_chain_of_springs_has_its_textbook_dispersion():
    springs = np.eye(24)[4]  # every fifth node, so ω = 2 sin(k · 0.25 / 2)
    omega, velocity = MODEL.pass_band(springs)
    assert omega[-1] == pytest.approx(2)
    np.testing.assert_allclose(velocity[1:], 0.25 * np.sqrt(1 - omega[1:] ** 2 / 4), atol=1e-7)


@pytest.mark.parametrize(
    ("first", "second", "stable"),
    [(1, 0, True), (1, -0.2, True), (1, -0.3, False), (-0.01, 1, False), (2499, 0, True), (2501, 0, False)],
)
def test_stability_needs_real_frequencies_and_a_short_enough_step(first, second, stable):
    class Springs(NonlocalModel):
        def weights(self, free):
            return np.r_[free, np.zeros(22)]

    assert Springs(GRID, 24, MODEL.long_wave).is_stable([first, second]) is stable


def test_a_kernel_whose_longest_waves_do_not_oscillate_has_an_empty_pass_band():
    model = NonlocalModel(Grid(4, 0.1, 0.01, 0.3), 2, None)
    omega, velocity = model.pass_band(np.array([3.0, 0.0, -1.0]))  # Σ weight · z² is negative
    assert list(omega) == [0, 0]
    assert velocity == pytest.approx([0, 0])
