"""Windows of a record that the model was not fitted to. They take the place of a bar's packets."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from enor.arrays import Array
from enor.data.observations import RecordedObservations
from enor.data.records import WaveRecord
from enor.model.operator import Operator
from enor.model.solvers.ensemble import FLOAT32


@dataclass(frozen=True)
class HeldBack:
    windows: RecordedObservations
    noise: float  # its sd, after smoothing

    def known_curves(self) -> xr.Dataset:
        grid, numbers = self.windows.grid, np.arange(1.0, len(self.windows.labels) + 1)
        truth = self.windows.final_values()
        floor = (
            self._scatter / np.sqrt(np.pi) / np.abs(truth).mean(axis=1)
        )  # the CRPS of a right normal forecast
        return xr.Dataset(
            {
                "packet_dns": (("packet", "x"), truth),
                "packet_time": self.windows.steps * grid.dt,
                "packet_ideal_relative_crps": ("packet", floor),
            },
            coords={"packet": numbers, "packet_nominal": ("packet", numbers), "x": grid.x[grid.interior]},
        )

    def forecast(self, operator: Operator) -> Array:
        """Return each window's last step, from its first two and its ends."""
        misfit = self.windows.solver(FLOAT32, 1).misfit([operator], keep=np.array([self.windows.steps]))
        u = self.windows.final_values() + misfit.error[0].T
        return u.astype(np.float32)

    def as_measured(self, u: Array, rng: np.random.Generator) -> Array:
        return rng.normal(u, self._scatter).astype(np.float32)

    @property
    def _scatter(self) -> float:
        """The noise of the first steps travels on, and is about as large as that of the last."""
        return 2**0.5 * self.noise


def record_curves(record: WaveRecord) -> xr.Dataset:
    """Return the record's picture, its spectrum and its band."""
    (length, duration), (k, omega) = record.image_extent, record.spectrum_extent
    return xr.Dataset(
        {
            "record": (("record_time", "record_x"), record.image),
            "record_spectrum": (("record_omega", "record_k"), record.spectrum),
            "record_band": ("end", list(record.band)),
            "record_held_back": (("record_window", "end"), np.reshape(record.held_back_times, (-1, 2))),
        },
        coords={
            "record_time": np.linspace(0, duration, record.image.shape[0]),
            "record_x": np.linspace(-length / 2, length / 2, record.image.shape[1]),
            "record_omega": np.linspace(0, omega, record.spectrum.shape[0] + 1)[1:],
            "record_k": np.linspace(0, k, record.spectrum.shape[1]),
        },
        attrs={"source": "record"},
    )
