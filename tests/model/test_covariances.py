import numpy as np
import pytest
from scipy.special import gamma, kv

from enor import SettingsError
from enor.microscale.bar import Material
from enor.model.bragg_peak import BraggPeak
from enor.model.covariances import CORRELATIONS, correlated_fields, exponential, noise_size
from enor.model.grid import Grid

GRID = Grid(8, 0.05, 0.02, 1.2)


def matern(order, r):
    s = np.sqrt(2 * order) * np.maximum(r, 1e-12)
    return 2 ** (1 - order) / gamma(order) * s**order * kv(order, s)


TRUE = {
    "exponential": lambda r: matern(0.5, r),
    "matern32": lambda r: matern(1.5, r),
    "matern52": lambda r: matern(2.5, r),
    "squared_exponential": lambda r: np.exp(-r * r / 2),
}


def shapes(correlation, l_gp):
    """A field is linear in its noise, so these rows give its covariance exactly."""
    return correlated_fields(GRID, correlation, l_gp, np.eye(noise_size(GRID, correlation)))


@pytest.mark.parametrize("l_gp", [0.08, 2.5, 40])
@pytest.mark.parametrize("name", TRUE)
def test_a_field_has_the_covariance_of_its_name(name, l_gp):
    rows, x = shapes(CORRELATIONS[name], l_gp), GRID.midpoints
    np.testing.assert_allclose(rows.T @ rows, TRUE[name](np.abs(x - x[:, None]) / l_gp), atol=1e-4)


def test_a_function_that_is_no_covariance_is_refused():
    with pytest.raises(SettingsError, match="positive definite"):
        shapes(lambda r: 1.0 * (r < 1), 2)


@pytest.mark.parametrize("disorder", [0.3, 0.8])
def test_the_peak_has_the_spectrum_of_drawn_layers(disorder):
    bars, edge = 800, np.pi / 0.4
    q = np.array([0.6, 1.0, 1.4, 1.6]) * edge
    material = Material((0.2, 0.2), (1.0, 0.25), (1.0, 1.0), disorder)
    transforms = []
    for seed in range(bars):
        bar = material.bar(200, seed)
        transforms.append(np.diff(np.exp(1j * q[:, None] * bar.edges)) @ (1 / bar.modulus - 2.5) / q)
    longest = 1.5**2 * (0.2 * disorder) ** 2 / 3 * 1000  # the variance of the bar's whole compliance
    measured = np.var(transforms, axis=0) / longest
    # Each |transform|² is exponentially distributed. The bar's cut end adds up to 3%.
    np.testing.assert_allclose(BraggPeak(0.2, disorder).power(q), measured, rtol=4.5 / np.sqrt(bars) + 0.03)


def test_a_reshaped_field_keeps_its_variance():
    rows = BraggPeak(0.2, 0.5).reshaped(GRID, exponential, 0.08, shapes(exponential, 0.08))
    np.testing.assert_allclose(np.square(rows).sum(axis=0)[96:-96], 1, atol=0.01)
