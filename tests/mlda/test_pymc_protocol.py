"""What PyMC expects of every step method. The models are not compiled, which would take most of the time."""

import pickle
import warnings

import numpy as np
import pymc as pm
import pytensor
import pytest
from pymc.step_methods.state import equal_dataclass_values
from pytensor.compile.mode import Mode
from pytensor.link.basic import PerformLinker
from scipy import stats

import enor

with warnings.catch_warnings(action="ignore"):  # it says that it is experimental
    import pymc.dims as pmd

PLAIN = {"compile_kwargs": {"mode": "FAST_COMPILE"}}


@pytest.fixture(autouse=True)
def initial_points_are_not_compiled_either():
    with pytensor.config.change_flags(mode="FAST_COMPILE", cxx=""):
        yield


def pair(mean=0.0):
    with pm.Model() as built:
        pm.Normal("x", pm.Normal("k", mean), 2)
    return built


def sample(steps, draws=15, **options):
    options |= {"progressbar": False, "compute_convergence_checks": False, "random_seed": 1}
    return pm.sample(draws, tune=10, step=steps, cores=1, **{"chains": 1} | options, **PLAIN)


def draws_of(step, point, count, stop_tuning_at=None):
    rows = []
    for draw in range(count):
        if draw == stop_tuning_at:
            step.stop_tuning()
        point, (statistics,) = step.step(point)
        rows.append([*np.concatenate([np.ravel(value) for value in point.values()]), *statistics.values()])
    return point, np.array(rows, float)


@pytest.mark.parametrize("order", ["MLDA Metropolis", "Metropolis MLDA", "MLDA NUTS", "NUTS MLDA"])
def test_lp_is_the_draws_or_left_out_as_for_nuts(order):
    coarse = pair(0.3)
    with pair() as fine:
        kinds = {"MLDA": lambda *own, **options: enor.MLDA(*own, coarse_models=[coarse], **options)}
        first, last = (kinds.get(name) or getattr(pm, name) for name in order.split())
        result = sample([first([fine["x"]], **PLAIN), last([fine["k"]], **PLAIN)])
    x, k = (result.posterior[name].values[0] for name in "xk")
    true, left_out = stats.norm(k, 2).logpdf(x) + stats.norm.logpdf(k), np.zeros(15)
    expected = {"MLDA Metropolis": left_out, "Metropolis MLDA": true}.get(order, np.c_[left_out, true])
    np.testing.assert_allclose(result.sample_stats["lp"].values[0], expected, rtol=1e-6)


@pytest.mark.filterwarnings("ignore:MLDA's coarse_models")
@pytest.mark.parametrize(
    ("base", "taken_at"),
    [("jumps", 0), ("jumps", 30), ("jumps", 60), ("jumps", 65), ("demetropolisz", 30), ("random_walk", 30)],
)
def test_a_restored_state_gives_the_same_draws_and_statistics(base, taken_at):
    """The tuning ends after 60 draws. The middle level is zero in places, which the state must remember."""
    coarsest, middle, fine = pair(1), pair(0.5), pair()
    with middle:
        pm.Potential("gap", pm.math.switch(middle["k"] > 0.5, -np.inf, 0.0))
    used, new = (
        enor.MLDA(coarse_models=[coarsest, middle], subchain=[4, 2], base=base, model=fine, rng=seed, **PLAIN)
        for seed in (1, 2)
    )
    point, _ = draws_of(used, fine.initial_point(), taken_at, 60)
    state = used.sampling_state
    _, expected = draws_of(used, point, 75 - taken_at, 60 - taken_at)
    assert not equal_dataclass_values(used.sampling_state, state)
    for step, given in ((used, state), (new, pickle.loads(pickle.dumps(state)))):
        step.sampling_state = given
        assert equal_dataclass_values(step.sampling_state, state)
        np.testing.assert_array_equal(draws_of(step, point, 75 - taken_at, 60 - taken_at)[1], expected)


def test_the_state_of_a_step_with_other_levels_is_refused():
    one, two = (enor.MLDA(coarse_models=[pair(1)] * count, model=pair(), **PLAIN) for count in (1, 2))
    with pytest.raises(ValueError, match="same values for the frozen fields"):
        one.sampling_state = two.sampling_state


def test_compile_kwargs_reach_every_level_and_pymc_can_build_the_step():
    compiled = []

    class Watched(PerformLinker):
        def make_all(self, *arguments, **options):
            compiled.append(self)
            return super().make_all(*arguments, **options)

    fine, counts = pair(), []
    for levels in (1, 2):
        compiled.clear()
        given = {"mode": Mode(Watched(), "fast_compile"), "on_unused_input": "ignore"}
        # As `pm.sample` calls the steps that it assigns.
        enor.MLDA(
            vars=fine.value_vars, model=fine, initial_point=fine.initial_point(), compile_kwargs=given,
            coarse_models=[pair(1)] * levels,
        )  # fmt: skip
        counts.append(len(compiled))
        assert set(given) == {"mode", "on_unused_input"}
    assert counts == [2, 3]
    with pytest.raises(TypeError, match="mode twice"):
        enor.MLDA(coarse_models=[pair(1)], model=fine, mode="FAST_RUN", **PLAIN)


def with_dims(order=("row", "column")):
    with pm.Model(coords={"row": range(2), "column": range(2), "part": range(3)}) as built:
        pmd.Normal("table", pmd.as_xtensor(np.array([1.0, -1.0]), dims=("row",)), 1, dims=order)
        pmd.Gamma("scale", 3, 1)
        pmd.Uniform("bounded", 1, 4, dims="row")
        pmd.Dirichlet(
            "shares", pmd.as_xtensor(np.arange(2.0, 5), dims=("part",)), core_dims="part", dims="part"
        )
    return built


def without_dims():
    with pm.Model() as built:
        pm.Normal("table", np.array([[1.0], [-1.0]]), 1, shape=(2, 2))
        pm.Gamma("scale", 3, 1)
        pm.Uniform("bounded", 1, 4, shape=2)
        pm.Dirichlet("shares", np.arange(2.0, 5))
    return built


@pytest.mark.slow
@pytest.mark.parametrize(
    ("fine", "coarse"),
    [(with_dims, lambda: with_dims(("column", "row"))), (with_dims, without_dims), (without_dims, with_dims)],
    ids=["both, transposed", "fine", "coarse"],
)
def test_a_coarse_model_that_differs_only_in_its_dims_is_never_overruled(fine, coarse):
    """Any slip in an axis, a transform or its Jacobian would make the fine level reject some proposals."""
    coarse = coarse()
    with fine() as model:
        step = enor.MLDA(coarse_models=[coarse], subchain=3, correct_coarse=False, **PLAIN)
        result = sample(step, 40)
    statistics = result.sample_stats
    assert statistics["accepted"].sum() > 10
    np.testing.assert_array_equal(statistics["accepted"], statistics["coarse_acceptance"] > 0)
    point = model.initial_point()
    point, (last,) = step.step(point)
    assert last["model_logp"] == pytest.approx(model.compile_logp(mode="FAST_COMPILE")(point))


def test_a_coarse_model_with_dims_that_is_zero_somewhere_is_named():
    def bounded(upper):
        with pm.Model(coords={"row": range(2)}) as built:
            pmd.Uniform("u", 0, upper, dims="row")
        return built

    coarse = bounded(6)
    with bounded(10), pytest.warns(UserWarning, match=r"coarse_models\[0\] is (zero|NaN).*u = \["):
        sample(enor.MLDA(coarse_models=[coarse], **PLAIN))
