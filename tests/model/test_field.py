import numpy as np
import pytest

from enor.model.field import balanced_ensemble, karhunen_loeve
from enor.model.grid import Grid

GRID = Grid(20, 0.05, 0.02, 1.2)


def test_independently_computed_mode_counts_and_eigenvalues():
    counts = [karhunen_loeve(GRID, 40 / 2**i, 0.9).mode_count for i in range(9)]
    assert counts == [2, 3, 5, 9, 17, 33, 65, 130, 258]
    expected = [11.49310433, 3.909412374, 1.570492108, 0.79556577, 0.4712667724]
    np.testing.assert_allclose(karhunen_loeve(GRID, 10, 0.9).eigenvalues, expected, rtol=1e-8)


@pytest.mark.parametrize("l_gp", [1000, 10, 2.5])
def test_the_modes_add_up_to_the_exponential_covariance(l_gp):
    modes = karhunen_loeve(GRID, l_gp, 0.998)
    shapes = np.array([modes.realise(xi) for xi in np.eye(modes.mode_count)])
    x = GRID.midpoints
    np.testing.assert_allclose(shapes.T @ shapes, np.exp(-np.abs(x - x[:, None]) / l_gp), atol=0.009)


@pytest.mark.parametrize(("size", "modes"), [(16, 5), (16, 258), (7, 3), (2, 4)])
def test_the_fixed_ensemble_has_exact_first_and_second_moments(size, modes):
    xi = balanced_ensemble(size, modes, seed=1)
    whitened = min(modes, size // 2)
    np.testing.assert_allclose(xi.mean(axis=0), 0, atol=1e-14)
    np.testing.assert_allclose(xi.var(axis=0, ddof=1), 1)
    np.testing.assert_allclose(np.cov(xi.T)[:whitened, :whitened], np.eye(whitened), atol=1e-14)


def test_leading_modes_share_their_random_numbers():
    np.testing.assert_array_equal(balanced_ensemble(16, 5, 0), balanced_ensemble(16, 65, 0)[:, :5])
