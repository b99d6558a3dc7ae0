"""The training loads and their DNS data."""

from dataclasses import dataclass

import numpy as np

from enor.arrays import Array
from enor.caching import cached
from enor.calibration.observation import observe, observe_profile
from enor.calibration.specimen import Specimen, specimen_of
from enor.errors import CalibrationError
from enor.microscale.dispersion import frequency_scale
from enor.microscale.loads import Ramp, Source
from enor.settings import Settings
from enor.settings.values import scaling
from enor.surrogate.ensemble_solver import LoadWindow

_LEAST_SHARE_INSIDE = 1e-6  # of a load's Σ u²; the rest is in the collar


@dataclass(frozen=True)
class TrainingSet:
    """Which loads are applied to which bar, and when they are observed."""

    specimen: Specimen
    sources: tuple[Source, ...]
    ramps: tuple[Ramp, ...]
    steps: int
    ramp_first_step: int  # from t = 0, a ramped wave would never leave the collar
    averaged: bool = False  # over one cell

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
    specimen, scale = specimen_of(settings), scaling(settings)
    factor = frequency_scale(specimen.material)
    is_table = settings["bar.microstructure"] == "table"
    width = scale.layer_size * (scale.length if is_table else 1)
    return TrainingSet(
        specimen,
        tuple(Source(k, width, scale.time) for k in settings["training.sources"]),
        tuple(Ramp(omega * factor, scale.time) for omega in settings["training.ramps"]),
        specimen.grid.steps(settings.number("training.window")),
        specimen.grid.steps(settings.number("training.ramp_start")),
        settings["training.data"] == "cell_average",
    )


@cached
def training_data(training: TrainingSet) -> LoadWindow:
    """Unnormalised DNS displacements: sources first, then ramped waves."""
    specimen, grid, averaged = training.specimen, training.specimen.grid, training.averaged
    steps, nodes = np.arange(training.steps + 1), np.arange(grid.nodes)
    u = [observe(specimen, source, nodes, steps, averaged) for source in training.sources]
    u += [
        observe(specimen, ramp, nodes, training.ramp_first_step + steps, averaged) for ramp in training.ramps
    ]
    profile = [observe_profile(specimen, source, averaged) for source in training.sources]
    profile += [np.zeros(grid.nodes)] * len(training.ramps)
    pulse = training.sources[0].pulse(steps * grid.dt) if training.sources else 0.0 * steps
    return LoadWindow(grid, np.array(u), np.array(profile), pulse)


@cached
def load_norms(training: TrainingSet) -> Array:
    """Σ u² over the interior and the window, for each load."""
    data = training_data(training)
    norms = np.square(data.u[:, :, data.grid.interior]).sum(axis=(1, 2))
    absent = norms <= _LEAST_SHARE_INSIDE * np.square(data.u).sum(axis=(1, 2))
    if absent.any():
        raise CalibrationError(
            f"The load {training.labels[int(absent.argmax())]} does not reach the bar's interior "
            "within its window. Raise training.ramp_start or training.window."
        )
    return norms
