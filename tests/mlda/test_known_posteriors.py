"""Every coarse level here is biased on purpose; only the correction makes the draws right."""

import numpy as np
import pytest
from scipy import stats

from enor.mlda import transition
from enor.mlda.base_steps import DEMetropolisZ, RandomWalk
from enor.mlda.chain import Draws, Tuning, advance, start_chain
from enor.mlda.transition import Hierarchy
from tests.references.monte_carlo import Z_LIMIT, worst_z_score

PRECISION = np.linalg.inv([[1, 1.6], [1.6, 4]])


def gaussian(bias):
    return lambda x: -0.5 * (d := x - [1 + 0.4 * bias, -2]) @ PRECISION @ d / (1 + 0.4 * bias)


def skewed(bias):
    return lambda x: ((2 + 0.7 * bias) * np.log(x) - x).sum() if x.min() > 0 else -np.inf


def bounded(bias):
    return lambda x: (
        (np.log(x) + (4 - 1.4 * bias) * np.log1p(-x)).sum() if 0 < x.min() <= x.max() < 1 else np.nan
    )


TARGETS = {
    "gaussian": (gaussian, [stats.norm(1, 1), stats.norm(-2, 2)], 1.6),
    "skewed": (skewed, [stats.gamma(3)] * 2, 0),
    "bounded": (bounded, [stats.beta(2, 5)] * 2, 0),
}
BASE_STEPS = {
    "random_walk": lambda x, rng: RandomWalk(np.eye(2)),
    "demetropolisz": lambda x, rng: DEMetropolisZ.around(x, 0.1 * np.eye(2), rng),
}


def hierarchy_of(density, levels):
    return Hierarchy(tuple(density(bias) for bias in reversed(range(levels))), (5, 2, 2)[: levels - 1])


def started(hierarchy, base, seed):
    rng = np.random.default_rng(seed)
    x = rng.uniform(0.05, 0.95, 2)
    return start_chain(hierarchy, Tuning(BASE_STEPS[base](x, rng)), x, rng)


def score(target, levels, base, draws=1500):
    density, marginals, covariance = TARGETS[target]
    hierarchy, chains = hierarchy_of(density, levels), []
    for seed in range(4):
        state, _ = advance(hierarchy, started(hierarchy, base, seed), 1000 if levels == 1 else 200, tune=True)
        chains.append(advance(hierarchy, state, draws, tune=False)[1].x)
    return worst_z_score(np.array(chains), marginals, covariance)


@pytest.mark.parametrize(
    ("levels", "base"), [(2, "random_walk"), pytest.param(3, "demetropolisz", marks=pytest.mark.slow)]
)
@pytest.mark.parametrize("target", TARGETS)
def test_recovers_the_finest_density(target, levels, base):
    assert score(target, levels, base) < Z_LIMIT


@pytest.mark.parametrize("levels", [1, pytest.param(4, marks=pytest.mark.slow)])
def test_any_number_of_levels(levels):
    assert score("gaussian", levels, "demetropolisz", draws=2000) < Z_LIMIT


@pytest.mark.parametrize(("target", "levels"), [("gaussian", 2), ("skewed", 3), ("bounded", 2)])
def test_a_sampler_without_the_correction_fails(target, levels, monkeypatch):
    def uncorrected(current, proposal, level):
        return proposal.log_densities[level] - current.log_densities[level]

    monkeypatch.setattr(transition, "log_acceptance_ratio", uncorrected)
    assert score(target, levels, "random_walk") > Z_LIMIT


@pytest.mark.parametrize("tune", [True, False])
def test_draws_do_not_depend_on_how_they_are_cut_into_tasks(tune):
    hierarchy = hierarchy_of(gaussian, 3)
    state = started(hierarchy, "demetropolisz", 0)
    whole, pieces = advance(hierarchy, state, 30, tune=tune)[1], []
    for count in (1, 17, 12):
        state, draws = advance(hierarchy, state, count, tune=tune)
        pieces.append(draws)
    for name in Draws._fields:
        np.testing.assert_array_equal(
            getattr(whole, name), np.concatenate([getattr(p, name) for p in pieces])
        )


def test_a_subchain_that_does_not_move_costs_nothing_and_is_no_acceptance():
    calls = []
    hierarchy = Hierarchy((lambda x: 0 if x[0] == 0 else -np.inf, lambda x: calls.append(x) or 0), (5,))
    state = start_chain(hierarchy, Tuning(RandomWalk(np.eye(1))), np.zeros(1), np.random.default_rng(0))
    draws = advance(hierarchy, state, 20, tune=False)[1]
    assert len(calls) == 1
    assert draws.accepted.sum() == 0


@pytest.mark.parametrize(("fine", "blamed"), [(gaussian(0), "level 0"), (skewed(0), "fine level")])
def test_a_start_that_a_level_rules_out_is_refused(fine, blamed):
    hierarchy = Hierarchy((skewed(1), fine), (5,))
    with pytest.raises(ValueError, match=blamed):
        start_chain(hierarchy, Tuning(RandomWalk(np.eye(2))), -np.ones(2), np.random.default_rng(0))


@pytest.mark.parametrize("levels", [2, 3])
def test_the_burn_in_leaves_a_tail_that_the_coarse_levels_underrate(levels):
    densities = [lambda x, shift=shift: -np.sum((x + shift) ** 2) / 2 for shift in (1, 0.5, 0)[-levels:]]
    hierarchy, rng = Hierarchy(tuple(densities), (10,) * (levels - 1)), np.random.default_rng(0)
    state = start_chain(hierarchy, Tuning(RandomWalk(10 * np.eye(2))), np.full(2, 100.0), rng)
    assert np.abs(advance(hierarchy, state, 100, tune=True)[0].position.x).max() < 5
