from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from enor.microscale.bar import PAPER_MATERIAL, Material

RANDOM = replace(PAPER_MATERIAL, disorder=0.5)


def test_the_periodic_bar_alternates_from_the_stiff_layer():
    bar = PAPER_MATERIAL.bar(20)
    np.testing.assert_allclose(bar.thickness, np.full(100, 0.2))
    assert list(bar.modulus[:3]) == [1, 0.25, 1]


@pytest.mark.parametrize("material", [PAPER_MATERIAL, RANDOM, replace(RANDOM, disorder=0.999)])
@pytest.mark.parametrize("length", [0.1, 20, 266.6])
def test_layers_cover_exactly_the_bar(material, length):
    bar = material.bar(length, seed=1)
    assert bar.thickness.sum() == pytest.approx(length, abs=1e-10)
    assert bar.thickness.min() > 1e-7


def test_a_longer_bar_of_the_same_seed_starts_alike():
    short, long = RANDOM.bar(20, 5).thickness, RANDOM.bar(266.6, 5).thickness
    np.testing.assert_array_equal(short[:-1], long[: short.size - 1])
    assert RANDOM.bar(20, 6).thickness[0] != short[0]


def test_random_thicknesses_are_uniform_within_the_disorder():
    assert stats.kstest(RANDOM.bar(2000).thickness[:-1], stats.uniform(0.1, 0.2).cdf).pvalue > 1e-3


@pytest.mark.parametrize("count", [10, 11])
def test_a_drifting_stacks_mean_cell_keeps_its_speed_and_has_the_contrast_of_neighbours(count):
    compliance = 1 + 0.1 * np.minimum(np.arange(count), count - np.arange(count))
    cell = Material(
        (0.2,) * count, tuple(1 / compliance), (1.0,) * count, 0, True, pairs_neighbours=True
    ).mean_cell
    assert (cell.length, np.mean(1 / cell.modulus)) == pytest.approx((0.4, compliance.mean()))
    assert np.ptp(1 / cell.modulus) == pytest.approx(0.1 * 10 / count)
