from dataclasses import replace

import numpy as np
import pytest

from enor.microscale.bar import PAPER_MATERIAL, Material
from enor.microscale.dns import simulate, simulate_each
from enor.microscale.loads import Packet, Ramp, Source
from tests.references import transfer_matrix

DT = 0.02
MATERIALS = {f"D={d}": replace(PAPER_MATERIAL, disorder=d) for d in (0, 0.5, 0.9)} | {
    "contrast": Material((0.17, 0.17), (30, 0.4), (1, 1), 0.3),
    "densities": Material((0.1, 0.3, 0.2), (2, 0.3, 1), (2.5, 0.5, 1)),
}
each_material = pytest.mark.parametrize("material", MATERIALS.values(), ids=MATERIALS)


def relative_error(ours, exact):
    return np.linalg.norm(ours - exact) / np.linalg.norm(exact)


@pytest.mark.parametrize(
    ("length", "load", "time", "x", "expected"),
    [
        (20, Ramp(1.05), 17, [-9, -7.5, -5, -2.5], [0.74, -0.3006, 0.5745, -0.2511]),
        (266.6, Packet(2), 100, [-83.3, -82.3, -81.3, -80.3], [0.2577, -0.3807, 0.4696, -0.4945]),
        (20, Source(10, 0.2), 2, [0, 0.5, 2.5, 5], [0.6963, 0.7411, 0.5857, 0.2688]),
    ],
)
def test_independently_computed_values(length, load, time, x, expected):
    u = simulate(PAPER_MATERIAL.bar(length), load, np.array(x), np.array([round(time / DT)]), DT)
    np.testing.assert_allclose(u[0], expected, atol=5e-4)


@each_material
@pytest.mark.parametrize("omega", [0.35, 3.85])
def test_ramps_match_the_transfer_matrix_solution_with_echoes(material, omega):
    bar, x, steps = material.bar(20, 2), np.linspace(-10, 10, 401), np.array([750, 850, 3000])
    exact = transfer_matrix.driven(bar, Ramp(omega).velocity, x, steps * DT)
    for ours, truth in zip(simulate(bar, Ramp(omega), x, steps, DT), exact, strict=True):
        assert relative_error(ours, truth) < 0.01


@pytest.mark.parametrize("name", ["D=0", "D=0.5", "D=0.9"])
@pytest.mark.parametrize("omega", [2, 3.9])
def test_packets_match_the_transfer_matrix_solution_at_t_100(name, omega):
    bar, x = MATERIALS[name].bar(266.6, 3), np.linspace(-133.3, -33.3, 1001)
    exact = transfer_matrix.driven(bar, Packet(omega).velocity, x, np.array([100.0]), top_frequency=8)
    assert relative_error(simulate(bar, Packet(omega), x, np.array([5000]), DT), exact) < 0.01


@each_material
@pytest.mark.parametrize("k", [1, 20])
def test_sources_match_the_greens_function_solution(material, k):
    bar, x, steps, source = (
        material.bar(20, 4),
        np.linspace(-10, 10, 401),
        np.array([50, 100]),
        Source(k, 0.2),
    )
    exact = transfer_matrix.forced(bar, source.profile, source.pulse, x, steps * DT)
    assert relative_error(simulate(bar, source, x, steps, DT), exact) < 0.01


def test_cutting_the_bar_behind_the_asked_positions_changes_nothing():
    bar, x, steps = MATERIALS["D=0.5"].bar(60), np.linspace(-30, 30, 601), np.arange(0, 2000, 7)
    whole = simulate(bar, Packet(3), x, steps, DT)
    np.testing.assert_allclose(simulate(bar, Packet(3), x[:10], steps, DT), whole[:, :10], atol=1e-14)


@each_material
def test_packets_from_one_simulation_are_those_of_one_each(material):
    bar, x, steps = material.bar(20, 0), np.linspace(-10, -8.8, 5), np.arange(0, 2000, 7)
    loads = [Packet(0.7), Packet(3.9, 0.8)]
    each = [simulate(bar, load, x, steps, DT, 30) for load in loads]
    assert relative_error(simulate_each(bar, loads, x, steps, DT, 30), np.array(each)) < 1e-5
