"""The training loads and their DNS data."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from enor.arrays import Array
from enor.calibration.specimen import Specimen, specimen_of
from enor.microscale.dispersion import frequency_scale
from enor.microscale.dns import simulate
from enor.microscale.loads import Ramp, Source
from enor.settings import Settings
from enor.surrogate.ensemble_solver import LoadWindow


@dataclass(frozen=True)
class TrainingSet:
    """Which loads are applied to which bar, and when they are observed."""

    specimen: Specimen
    sources: tuple[Source, ...]
    ramps: tuple[Ramp, ...]
    steps: int
    ramp_first_step: int  # from t = 0, a ramped wave would never leave the collar

    @property
    def labels(self) -> list[str]:
        sources = [f"source k={source.k:g}" for source in self.sources]
        return sources + [f"ramp ω={ramp.omega:.4g}" for ramp in self.ramps]

    @property
    def sample_of_steps(self) -> Array:
        """A few of the predicted steps, 2 … `steps`, that stand for all in curvature estimates."""
        count = min(5, self.steps - 1)
        return 2 + ((np.arange(count) + 0.5) * (self.steps - 1) / count).astype(np.int64)


def training_set(settings: Settings) -> TrainingSet:
    specimen = specimen_of(settings, settings["bar.length"])
    scale = frequency_scale(specimen.material)
    return TrainingSet(
        specimen,
        tuple(Source(k, settings["bar.layer_size"]) for k in settings["training.sources"]),
        tuple(Ramp(omega * scale) for omega in settings["training.ramps"]),
        specimen.grid.steps(settings["training.window"]),
        specimen.grid.steps(settings["training.ramp_start"]),
    )


@lru_cache(maxsize=3)
def training_data(training: TrainingSet) -> LoadWindow:
    """Point-sampled, unnormalised DNS displacements: sources first, then ramped waves."""
    bar, grid = training.specimen.bar, training.specimen.grid
    steps = np.arange(training.steps + 1)
    u = [simulate(bar, source, grid.x, steps, grid.dt) for source in training.sources]
    u += [
        simulate(bar, ramp, grid.x, training.ramp_first_step + steps, grid.dt)
        for ramp in training.ramps
    ]
    profile = [source.profile(grid.x) for source in training.sources]
    profile += [np.zeros(grid.nodes)] * len(training.ramps)
    return LoadWindow(grid, np.array(u), np.array(profile), Source.pulse(steps * grid.dt))
