"""The paper's baseline: PyMC's own DEMetropolisZ, with its defaults, on the fine level alone."""

import warnings
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from enor.inference.multilevel_sampler import over_dispersed
from enor.inference.options import SamplerOptions
from enor.inference.posterior import FinePosterior
from enor.inference.quadratic_level import QuadraticLevel
from enor.mlda.chain import Draws
from enor.support.arrays import Array
from enor.support.caching import cached_per_thread
from enor.support.seeds import Stream, generator

_TUNED = ("scaling", "steps_until_tune", "accepted", "tune")


@dataclass(frozen=True, eq=False)
class SingleState:
    x: Array
    log_density: float
    seed: int
    draw: int
    history: Array
    tuned: dict[str, Any]  # the rest of the step method's state

    def moved_to(self, x: Array) -> "SingleState":
        """Return the state at a point that differs only by rounding, and so has the same density."""
        return replace(self, x=x, history=np.vstack([self.history[:-1], x]))


@dataclass(frozen=True, eq=False)
class SingleLevelSampler:
    """Drives the step method a few draws at a time, which `pymc.sample` cannot do."""

    fine: FinePosterior
    options: SamplerOptions
    expansion: QuadraticLevel  # only places the starts, the same as MLDA's

    @property
    def adaptation_points(self) -> list[int]:
        return []

    def start(self, chain: int) -> SingleState:
        rng = generator(self.options.seed, Stream.CHAIN, chain)
        x = over_dispersed(self.fine, self.expansion, rng)
        step, _ = _step_method(x.size)
        step.reset_tuning()
        tuned = _tuned_state(step) | {"tune": True}
        return SingleState(x, self.fine(x), int(rng.integers(2**63)), 0, np.empty((0, x.size)), tuned)

    def advance(self, state: SingleState, count: int, tune: bool) -> tuple[SingleState, Draws]:
        step, density = self._restored(state, tune)
        x, log_density, rows = state.x, state.log_density, []
        for draw in range(state.draw, state.draw + count):
            density.fine, density.known = self.fine, {x.tobytes(): log_density}
            step.rng = np.random.default_rng([state.seed, draw])
            with np.errstate(over="ignore"):
                point, (statistics,) = step.step({"theta": x})
            x, accepted = point["theta"], int(statistics["accepted"])
            log_density = density.known[x.tobytes()]
            rows.append((x, log_density, [1, 1], [accepted] * 2, x * np.nan, np.nan))
        after = SingleState(
            x, log_density, state.seed, state.draw + count, np.array(step._history), _tuned_state(step)
        )
        return after, Draws(*map(np.array, zip(*rows, strict=True)))

    def skip(self, state: SingleState, made: Array) -> SingleState:
        step, _ = self._restored(state, tune=False)
        return replace(
            state, x=made[-1], log_density=self.fine(made[-1]), draw=state.draw + len(made),
            history=np.vstack([*step._history, made]), tuned=_tuned_state(step),
        )  # fmt: skip

    def _restored(self, state: SingleState, tune: bool) -> tuple[Any, "_CachedDensity"]:
        step, density = _step_method(state.x.size)
        step._history = list(state.history)
        for name, value in state.tuned.items():
            setattr(step, name, value)
        if step.tune and not tune:
            step.stop_tuning()
        return step, density


class _CachedDensity:
    """Keeps the values that PyMC asks for twice, which would double the baseline's cost."""

    fine: FinePosterior
    known: dict[bytes, float]

    def __call__(self, theta: Array) -> float:
        if (key := theta.tobytes()) not in self.known:
            self.known[key] = self.fine(theta)
        return self.known[key]


def _tuned_state(step: Any) -> dict[str, Any]:
    return {name: getattr(step, name) for name in _TUNED}


@cached_per_thread
def _step_method(size: int) -> tuple[Any, _CachedDensity]:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", FutureWarning)  # ArviZ's notice of its next version
        import pymc as pm

        from enor.inference.pymc_op import Density

    density = _CachedDensity()
    with pm.Model():
        pm.Potential("posterior", Density(density)(pm.Flat("theta", shape=size)))
        return pm.DEMetropolisZ(compile_kwargs={"mode": "FAST_COMPILE"}), density
