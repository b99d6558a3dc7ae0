"""The long-range preset from end to end. Chains are short, since the error model makes the bands."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import gmean

from enor import Settings
from tests.references import plain_solver
from tests.references.bars import random_bar
from tests.references.problems import problem_of

pytestmark = pytest.mark.slow
SHORT = {"sampler": {"draws": 25, "tune": 20}, "prediction": {"track_members": 0, "length": 80}}


@pytest.fixture(scope="module")
def periodic(finish):
    return finish(Settings(SHORT, preset="long-range"))


@pytest.fixture(scope="module")
def random(finish):
    return finish(Settings(SHORT | random_bar(0.4, 0.25, 5), preset="long-range"))


def test_packets_on_the_periodic_bar_are_sharp_and_covered(periodic):
    crps, coverage = periodic.summary["packet_relative_crps"], periodic.summary["packet_coverage"]
    assert crps["2.0"] <= 0.1
    assert crps["3.9"] <= 0.25
    assert min(coverage["2.0"], coverage["3.9"]) >= 0.85
    assert (periodic.summary["trust"], periodic.summary["unstable_realisations"]) == ("good", 0)


def test_packets_on_a_random_bar_are_near_the_limit(random):
    ours, ideal, coverage = (
        np.array(list(random.summary[f"packet_other_bars_{name}"].values()))
        for name in ("relative_crps", "ideal_relative_crps", "coverage")
    )
    np.testing.assert_array_less(ours / ideal, [1.2, 1.2, 1.2, 1.3])
    assert coverage.min() >= 0.8
    assert (random.summary["trust"], random.summary["unstable_realisations"]) == ("good", 0)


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
