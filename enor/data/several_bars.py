"""Training loads that each act on their own bar, so that together they see more of the material."""

from dataclasses import dataclass, fields, replace

import numpy as np

from enor.data.bar_on_grid import BarOnGrid
from enor.data.simulated import SimulatedObservations
from enor.model.solvers.ensemble import Waves
from enor.support.caching import cached
from enor.support.seeds import Stream, generator


@dataclass(frozen=True)
class SeveralBars(SimulatedObservations):
    """The first load acts on `bar`, and each of the rest on another bar of its material.

    The model knows no bar's layers, so one ensemble serves them all, and costs what it does for one bar.
    """

    @property
    def bars(self) -> list[BarOnGrid]:
        """The bar of each load."""
        streams = (generator(self.bar.seed, Stream.TRAINING_BARS, i) for i in range(1, len(self.labels)))
        return [self.bar, *map(self.bar.another, streams)]

    @cached
    def waves(self) -> Waves:
        loads = [replace(self, sources=(source,), ramps=()) for source in self.sources]
        loads += [replace(self, sources=(), ramps=(ramp,)) for ramp in self.ramps]
        each = [
            SimulatedObservations.waves(replace(load, bar=bar))
            for load, bar in zip(loads, self.bars, strict=True)
        ]
        u = np.concatenate([waves.u for waves in each])
        profile = np.concatenate([waves.profile for waves in each])
        return Waves(self.grid, u, profile, each[0].pulse)


def on_several_bars(observations: SimulatedObservations) -> SeveralBars:
    return SeveralBars(**{field.name: getattr(observations, field.name) for field in fields(observations)})
