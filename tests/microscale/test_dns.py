from dataclasses import replace

import numpy as np
import pytest

from enor import Settings
from enor.microscale.bar import PAPER_MATERIAL, Material
from enor.microscale.characteristics import by_characteristics, ticks_per_step
from enor.microscale.dns import EXACT, simulate, simulate_each
from enor.microscale.loads import Packet, Ramp, Source
from enor.previews import simulation
from enor.settings.translation import bar_of, plan_for
from tests.references import transfer_matrix
from tests.references.bars import any_bar, glued_bar, random_bar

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
    each = [simulate(bar, load, x, steps, DT) for load in loads]
    assert relative_error(simulate_each(bar, loads, x, steps, DT), np.array(each)) < EXACT.tolerance
    last = simulate_each(bar, loads, x, steps[-1:], DT)
    assert relative_error(last, np.array(each)[:, -1:]) < EXACT.tolerance


@pytest.mark.parametrize(
    "seed", [*range(10, 16), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(16, 41))]
)
def test_any_bar_matches_the_transfer_matrix_solution(seed):
    rng = np.random.default_rng(seed)
    plan = plan_for(Settings(any_bar(rng)))
    training = plan.problem.observations
    bar = training.bar.layers()
    dt = training.grid.dt
    unit = training.bar.time_unit
    x = np.linspace(-bar.length / 2, bar.length / 2, 401)

    steps = training.ramp_first_step * np.array([1, 3])
    for load in (rng.choice(training.ramps), rng.choice(plan.prediction.packets.loads)):
        exact = transfer_matrix.driven(bar, load.velocity, x, steps * dt, 25 / unit, 0.02 * unit)
        assert relative_error(simulate(bar, load, x, steps, dt), exact) < 0.01

    source = rng.choice(training.sources)
    steps = np.array([training.steps // 2, training.steps])
    exact = transfer_matrix.forced(bar, source.profile, source.pulse, x, steps * dt, 150 / unit, 0.002 * unit)
    assert relative_error(simulate(bar, source, x, steps, dt), exact) < 0.01


@pytest.mark.parametrize(
    ("changes", "until"),
    [
        (glued_bar(), 30),
        (random_bar(0.5, 0.25, 99), 60),
        (random_bar(0.5, 0.1, 0), 60),
        (random_bar(0.99, 0.02, 35), 60),
    ],
    ids=["bond line", "sliver at the end", "soft sliver", "nearly no thickness"],
)
def test_a_very_thin_layer_is_simulated_rightly(changes, until):
    settings = Settings(changes)
    u = simulation(settings, "packet:1", until)["u"][-1]
    times = np.array([float(u["time"])])
    exact = transfer_matrix.driven(bar_of(settings).layers(), Packet(1).velocity, u["x"].values, times)
    assert relative_error(u.values, exact[0]) < 0.01


@pytest.mark.parametrize("name", ["D=0", "D=0.5"])
@pytest.mark.parametrize("load", [Source(1, 0.2), Ramp(3.85), Packet(2)])
def test_an_ordinary_bar_keeps_the_waves_that_stored_runs_were_fitted_to(name, load):
    bar = MATERIALS[name].bar(20, 0)
    x = np.linspace(-10, 10, 401)
    steps = np.arange(0, 850, 50)
    marched = by_characteristics(bar, load, x, steps, DT, ticks_per_step(bar, DT, EXACT.ticks_per_layer))
    np.testing.assert_array_equal(simulate(bar, load, x, steps, DT), marched)
