"""The long-range preset from end to end. Chains are short, since the error model makes the bands."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gmean

from enor import Settings
from tests.references import plain_solver
from tests.references.bars import MATERIALS, correlated_bar, laminate, random_bar
from tests.references.problems import problem_of
from tests.references.verdicts import trust_if_converged

pytestmark = pytest.mark.slow
SHORT = {"sampler": {"draws": 25, "tune": 20}, "prediction": {"track_members": 0, "length": 80}}


@pytest.fixture(scope="module")
def periodic(sample):
    return sample(Settings(SHORT, preset="long-range"))


@pytest.fixture(scope="module")
def random(sample):
    return sample(Settings(SHORT | random_bar(0.4, 0.25, 5), preset="long-range"))


def test_packets_on_the_periodic_bar_are_sharp_and_covered(periodic):
    crps, coverage = periodic.summary["packet_relative_crps"], periodic.summary["packet_coverage"]
    assert crps["2.0"] <= 0.1
    assert crps["3.9"] <= 0.25
    assert min(coverage["2.0"], coverage["3.9"]) >= 0.85
    assert (trust_if_converged(periodic)["trust"], periodic.summary["unstable_realisations"]) == ("good", 0)


def test_packets_on_a_random_bar_are_near_the_limit(random):
    ours, ideal, coverage = (
        np.array(list(random.summary[f"packet_other_bars_{name}"].values()))
        for name in ("relative_crps", "ideal_relative_crps", "coverage")
    )
    np.testing.assert_array_less(ours / ideal, [1.2, 1.2, 1.2, 1.3])
    assert coverage.min() >= 0.8
    assert (trust_if_converged(random)["trust"], random.summary["unstable_realisations"]) == ("good", 0)


@pytest.mark.parametrize("name", ["periodic", "random"])
def test_stored_log_densities_differ_as_the_plain_float64_ones_do(name, request):
    run = request.getfixturevalue(name)
    problem, draws, errors = problem_of(run.settings), run.draws["posterior"], []
    abc = replace(problem.likelihood, epsilon=run.summary["epsilon"])
    waves = problem.observations.waves()
    sizes = np.square(waves.u[:, :, waves.grid.interior]).sum(axis=(1, 2))
    weights = gmean(sizes) / sizes
    for chain in range(4):
        free = draws["C"].values[chain, -1, :23]
        theta = np.append(free, [draws[key].values[chain, -1] for key in problem.error_names])
        loss = weights @ plain_solver.series_loss(waves, abc.operators(problem, theta), abc.gamma)
        log_prior = -np.sum((free - run.draws["constant_data"]["C_nor"].values[:23]) ** 2) / (2 * 0.02**2)
        errors.append(
            run.draws["sample_stats"]["lp"].values[chain, -1] - log_prior + loss / (2 * abc.epsilon**2)
        )
    assert run.summary["solver"] == "leap"
    assert np.ptp(errors) < 0.05


def test_a_nearly_exact_forecast_is_covered_too(sample):
    bar = laminate([("aluminium", 1), ("epoxy", 1)]) | {"prediction.packets": [2]}
    with_them, without = (
        sample(Settings(SHORT | bar | {"prediction.small_errors": choice}, preset="long-range")).summary
        for choice in ("fitted", "none")
    )
    assert without["packet_coverage"]["2.0"] < 0.7 < 0.85 < with_them["packet_coverage"]["2.0"]
    assert with_them["packet_relative_crps"]["2.0"] < 0.05


def test_packets_on_a_drifting_table_are_near_the_limit(sample):
    summary = sample(
        Settings(SHORT | correlated_bar(2, 7) | {"prediction.members": 60}, preset="long-range")
    ).summary
    for omega, ideal in summary["packet_other_bars_ideal_relative_crps"].items():
        assert summary["packet_other_bars_relative_crps"][omega] < 1.3 * ideal
        assert summary["packet_other_bars_coverage"][omega] >= 0.8


def test_a_drive_travels_through_the_layers_that_the_table_gives(sample):
    rng = np.random.default_rng(3)
    layers = [
        (name, round(mm * rng.uniform(0.95, 1.05), 4)) for name, mm in [("steel", 2), ("epoxy", 3)] * 50
    ]
    run = sample(Settings(SHORT | laminate(layers) | {"prediction.members": 12}, preset="long-range"))
    t = np.linspace(0, 200e-6, 801)
    velocity = np.sin(2 * np.pi * 20e3 * t) * np.sin(np.pi * t / t[-1]) ** 2
    waves = run.predict(np.column_stack([t, velocity]), until=400e-6).sel(x=0.12, method="nearest")
    exact = end_driven_signal(layers * 6, t, velocity, float(waves["x"]), waves["time"].values)
    # A forecast for any bar of the material is 13% off.
    assert np.linalg.norm(waves["mean"] - exact) < 0.05 * np.linalg.norm(exact)
    assert "own layers" in waves.attrs["layers"]


def end_driven_signal(layers, t, velocity, x, times):
    """u(x, times) in SI by transfer matrices, in a bar that is long enough to have no echo."""
    step, size, damping = t[1], 8192, 4e3
    clock = step * np.arange(size)
    s = damping + 2j * np.pi * np.fft.rfftfreq(size, step)
    u, stress, right, at_x = np.ones_like(s), np.zeros_like(s), sum(mm for _, mm in layers) / 1e3, None
    for name, mm in reversed(layers):
        modulus, density = MATERIALS[name][0] * 1e9, MATERIALS[name][1]
        k = s * np.sqrt(density / modulus)
        if at_x is None and right - mm / 1e3 <= x:
            at_x = u * np.cosh(k * (right - x)) - stress / (modulus * k) * np.sinh(k * (right - x))
        cosh, sinh = np.cosh(k * mm / 1e3), np.sinh(k * mm / 1e3)
        u, stress = u * cosh - stress / (modulus * k) * sinh, stress * cosh - u * modulus * k * sinh
        scale = np.abs(u) + np.abs(stress / (modulus * k))
        u, stress, at_x, right = (
            u / scale,
            stress / scale,
            None if at_x is None else at_x / scale,
            right - mm / 1e3,
        )
    end = np.fft.rfft(velocity * np.exp(-damping * t), size) / s
    return np.interp(times, clock, np.fft.irfft(end * at_x / u) * np.exp(damping * clock))
