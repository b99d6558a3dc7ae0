"""Filters that remove what lies beyond a record's band, and resample it at the same time.

Filtering in time commutes with the model, and filtering in space nearly so. That holds only where the
filter lies wholly within the record, so its ends are lost.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse
from scipy import fft
from scipy.ndimage import uniform_filter
from scipy.special import i0

from enor.support.arrays import Array

_KAISER_SHAPE = 5.0
_ABOVE_NOISE, _NEIGHBOURS = 3.0, 3
_PIECE, _OVERLAP = 4096, 256  # in times


class LowPass(NamedTuple):
    """A windowed sinc, in samples. With `as_rate` it gives the rate of change, which has no offset."""

    cutoff: float
    reach: float
    as_rate: bool = False

    def matrix(self, places: Array, size: int) -> scipy.sparse.csr_array:
        """Return the matrix from `size` samples to the filtered values at `places`."""
        columns = np.floor(places)[:, None].astype(int) + np.arange(-int(self.reach) - 1, int(self.reach) + 3)
        offsets = columns - places[:, None]
        weights = self._weights(offsets)
        if self.as_rate:
            weights = (self._weights(offsets - 0.5) - self._weights(offsets + 0.5)) / self.cutoff
        rows = np.repeat(np.arange(places.size), columns.shape[1])
        entries = weights.ravel().astype(np.float32), (rows, columns.clip(0, size - 1).ravel())
        return scipy.sparse.csr_array(entries, shape=(places.size, size))

    def _weights(self, offsets: Array) -> Array:
        # The window falls to zero, or the resampled values would jump as a sample leaves it.
        window = i0(_KAISER_SHAPE * np.sqrt(np.maximum(1 - (offsets / self.reach) ** 2, 0))) - 1
        weights = np.sinc(self.cutoff * offsets / np.pi) * window
        return weights / weights.sum(axis=1, keepdims=True)


def denoised(u: Array, noise: float) -> tuple[Array, float]:
    """Drop the frequencies and wavenumbers at which there is only noise, and return the sd that is left.

    A window starts from two steps of the record. Noise in them travels on as waves, and would pull the
    kernel towards whatever calms it. What is left here lies along the waves' own ridge, and has no such pull.
    """
    clean, kept = np.empty_like(u), []
    for start in range(0, len(u), _PIECE):
        first = max(start - _OVERLAP, 0)
        cosines = fft.dctn(u[first : start + _PIECE + _OVERLAP].astype(np.float64), norm="ortho")
        power = np.maximum(uniform_filter(cosines**2, _NEIGHBOURS), 1e-100)
        gain = np.maximum(1 - (_ABOVE_NOISE * noise**2 / power) ** 2, 0)
        clean[start : start + _PIECE] = fft.idctn(cosines * gain, norm="ortho")[start - first :][:_PIECE]
        kept.append(np.mean(gain**2))
    return clean, noise * float(np.sqrt(np.mean(kept)))
