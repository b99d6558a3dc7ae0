import numpy as np
import pytest

from enor.microscale.bar import Material
from enor.microscale.dns import simulate
from enor.microscale.loads import Packet, Ramp, Source
from enor.microscale.loss import complex_wavenumber
from tests.references import lossy_bars


def material(q1, q2, e2=0.25, density=(1.0, 1.0), disorder=0.0):
    return Material((0.2, 0.2), (1.0, e2), density, disorder, loss=(1 / q1, 1 / q2), q_frequency=2.0)


def difference(ours, exact):
    return np.linalg.norm(ours - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize("q", [5, 20, 1000])
def test_a_uniform_bar_follows_the_closed_form(q):
    bar, load, x = material(q, q, e2=1.0).bar(80), Packet(2.0), np.linspace(0, 40, 200)
    (ours,) = simulate(bar, load, x - 40, np.array([600]), 0.05)
    assert difference(ours, lossy_bars.in_a_uniform_bar(1, q, 2, load.velocity, x, 30)) < 0.01


def test_a_layered_bar_follows_finite_differences_in_time():
    load, springs = Ramp(1.0, time_unit=0.1), np.arange(240) // 8 % 2
    e, q = np.array([1, 0.25])[springs], np.array([50.0, 6.0])[springs]
    stepped = lossy_bars.by_finite_differences(e, q, 2, 0.025, load.velocity, 6, 0.005)
    x, steps = 0.025 * np.arange(241) - 3, np.array([120])
    assert difference(simulate(material(50, 6).bar(6), load, x, steps, 0.05)[0], stepped) < 0.003
    assert difference(simulate(material(6, 50).bar(6), load, x, steps, 0.05)[0], stepped) > 0.03


@pytest.mark.parametrize("load", [Packet(2.0), Ramp(3.0), Source(5, 0.2)])
def test_waves_tend_to_the_lossless_ones_as_q_grows(load):
    x, steps = np.linspace(-8, 8, 100), np.array([120 if isinstance(load, Source) else 500])
    lossless = simulate(Material((0.2, 0.2), (1.0, 0.25), (1.0, 1.0), 0.5).bar(20), load, x, steps, 0.05)
    much, little, hardly = (
        difference(simulate(material(q, q, disorder=0.5).bar(20), load, x, steps, 0.05), lossless)
        for q in (10, 100, 1e6)
    )
    assert much > 5 * little > 0
    assert hardly < 0.005  # the tolerance of the lossless simulation


@pytest.mark.parametrize(("q1", "q2"), [(5, 5), (1000, 8), (30, 300)])
def test_the_bloch_wave_follows_rytovs_formula(q1, q2):
    omega, density = np.linspace(0.01, 3, 50), (1.0, 0.6)
    exact = lossy_bars.bloch_wavenumber((0.2, 0.2), (1, 0.25), density, (q1, q2), 2, omega)
    np.testing.assert_allclose(complex_wavenumber(material(q1, q2, density=density).repeat, omega), exact)


def test_the_moduli_give_the_phase_velocity_at_the_reference_frequency():
    (k,) = complex_wavenumber(material(10, 10, e2=1.0).repeat, np.array([2.0]))
    assert (2 / k.real, k.imag / k.real) == pytest.approx((1, np.tan(np.arctan(1 / 10) / 2)))
