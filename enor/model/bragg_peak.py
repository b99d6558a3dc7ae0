"""The shape of a random bar's roughness: it rises towards the wavelength of one cell.

Layers of uneven thickness are a periodic bar whose phase wanders. So they echo a wave near the band stop
several times more than a plain field does that scatters long waves as much.
"""

from dataclasses import dataclass

import numpy as np
from scipy import fft

from enor.model.covariances import Correlation
from enor.model.grid import Grid
from enor.support.arrays import Array
from enor.support.caching import cached

_LARGEST_GAIN = 5.0  # a higher peak would open a gap, which the kernel has already
_LAST_ECHO = 1.7  # in band edges; finer roughness echoes little, and mostly makes short waves


@dataclass(frozen=True)
class BraggPeak:
    """Reshapes a field's spectrum as two alternating layers do, each uniform within 1 ± `disorder`."""

    layer_size: float
    disorder: float

    def gain(self, q: Array) -> Array:
        """Return the factor on the field's power at wavenumbers `q`."""
        edges = 2 * q * self.layer_size / np.pi
        # A kernel's long bonds average over a field, so it must be rougher than the layers to echo as they do.
        raised = np.clip(self.power(q), 1, _LARGEST_GAIN) * (1 + edges**3)
        return 1 + (raised - 1) * np.exp(-((edges / _LAST_ECHO) ** 8))

    def power(self, q: Array) -> Array:
        """Return the power of the layers' compliance at wavenumbers `q`, over that of the longest."""
        phase = np.maximum(q * self.layer_size, 1e-2)
        disorder = max(self.disorder, 1e-2)
        turn = np.exp(1j * phase) * np.sinc(phase * disorder / np.pi)  # the mean of exp(iq · thickness)
        return ((1 - turn) / (1 + turn)).real / phase**2 / (disorder**2 / 12)

    def reshaped(self, grid: Grid, correlation: Correlation, l_gp: float, fields: Array) -> Array:
        """Filter fields of unit variance on the half grid, and leave their variance 1."""
        amplitudes = self._amplitudes(grid, correlation, l_gp)
        # A mirror image continues each field, so that its two ends do not meet.
        longer = np.pad(fields, [(0, 0), (0, amplitudes.size - fields.shape[1])], mode="reflect")
        return fft.idct(fft.dct(longer) * amplitudes)[:, : fields.shape[1]]

    @cached
    def _amplitudes(self, grid: Grid, correlation: Correlation, l_gp: float) -> Array:
        size = fft.next_fast_len(2 * grid.nodes - 1, real=True)
        spacing = grid.dx / 2
        gain = self.gain(np.pi / spacing * np.arange(size + 1) / size)
        spectrum = fft.dct(correlation(np.arange(size + 1) * spacing / l_gp), type=1)
        variance = np.trapezoid(gain * spectrum) / np.trapezoid(spectrum)
        return np.sqrt(gain[:-1] / variance)
