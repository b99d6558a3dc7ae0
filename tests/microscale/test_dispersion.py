from dataclasses import replace

import numpy as np
import pytest

from enor.microscale import dispersion
from enor.microscale.bar import PAPER_MATERIAL, Material

RANDOM = replace(PAPER_MATERIAL, disorder=0.5)


def test_independently_computed_bloch_values():
    assert dispersion.long_wave(PAPER_MATERIAL) == pytest.approx((0.6324555320336759, -0.0056920997883030825))
    assert dispersion.band_stop(PAPER_MATERIAL) == pytest.approx(4.2053433528)
    curve = dispersion.bloch_dispersion(
        PAPER_MATERIAL.mean_cell, np.array([1, 2, 3, 3.9, 4.21, 6.154, 6.156])
    )
    np.testing.assert_allclose(
        curve.group_velocity[:6], [0.6294263, 0.6175482, 0.5804609, 0.4198891, 0, 0], atol=1e-7
    )
    assert curve.group_velocity[6] > 0


def test_the_curvature_is_that_of_the_group_velocity():
    material = Material((0.1, 0.3, 0.2), (2, 0.3, 1), (2.5, 0.5, 1))
    speed, curvature = dispersion.long_wave(material)
    velocity = dispersion.bloch_dispersion(material.mean_cell, np.array([0.05])).group_velocity[0]
    assert 2 * (velocity - speed) / 0.05**2 == pytest.approx(curvature, rel=1e-3)


def test_a_long_sample_without_disorder_agrees_with_bloch():
    sampled = dispersion.exact_dispersion(replace(RANDOM, disorder=1e-9))
    bloch = dispersion.exact_dispersion(PAPER_MATERIAL)
    np.testing.assert_allclose(sampled.wavenumber, bloch.wavenumber, atol=1e-4)
    np.testing.assert_allclose(1 / sampled.localisation_length, 1 / bloch.localisation_length, atol=1e-3)


def test_localisation_lengths_of_the_random_material():
    curve = dispersion.exact_dispersion(RANDOM)
    # A sample of length ℓ knows a length ξ to about √(ξ/ℓ), which is 4% at ω = 2.
    np.testing.assert_allclose(
        np.interp([2, 3, 4], curve.omega, curve.localisation_length), [88, 18, 3.5], rtol=0.15
    )


def test_a_long_random_sample_has_the_curvature_of_its_mean_cell():
    curve, (speed, curvature) = dispersion.exact_dispersion(RANDOM), dispersion.long_wave(RANDOM)
    low = (curve.omega > 0.2) & (curve.omega < 2)
    omega = curve.omega[low]
    # The phase wanders in proportion to ω, so dividing by ω makes the errors alike.
    design, excess = omega[:, None] ** [2, 4], curve.wavenumber[low] / omega - 1 / speed
    fitted, squares = np.linalg.lstsq(design, excess, rcond=None)[:2]
    error = np.sqrt(squares[0] / (omega.size - 2) * np.linalg.inv(design.T @ design)[0, 0])
    assert abs(fitted[0] + curvature / (6 * speed**2)) < 4 * error < 0.12 * fitted[0]


def test_frequencies_scale_with_the_band_stop():
    assert dispersion.frequency_scale(PAPER_MATERIAL) == dispersion.frequency_scale(RANDOM) == 1
    assert dispersion.frequency_scale(replace(RANDOM, thickness=(0.4, 0.4))) == pytest.approx(0.5)


def test_a_uniform_bar_has_no_curvature():
    uniform = replace(PAPER_MATERIAL, modulus=(1.0, 1.0))
    assert dispersion.long_wave(uniform) == pytest.approx((1, 0), abs=1e-12)
    assert dispersion.band_stop(uniform) == pytest.approx(np.pi / 0.4, rel=1e-3)
