"""The curves that a record gives by itself: its picture and its spectrum."""

import numpy as np
import xarray as xr

from enor.data.records import WaveRecord
from enor.prediction.schema import labelled
from enor.text.specimens import RECORD


def record_curves(record: WaveRecord) -> xr.Dataset:
    """Return the record's picture, its spectrum and its band."""
    (length, duration), (k, omega) = record.image_extent, record.spectrum_extent
    start = -length / 2 if record.image_start is None else record.image_start
    return xr.Dataset(
        labelled(
            record=record.image,
            record_spectrum=record.spectrum,
            record_band=list(record.band),
            record_held_back=np.reshape(record.held_back_times, (-1, 2)),
        ),
        coords={
            "record_time": np.linspace(0, duration, record.image.shape[0]),
            "record_x": np.linspace(start, start + length, record.image.shape[1]),
            "record_omega": np.linspace(0, omega, record.spectrum.shape[0] + 1)[1:],
            "record_k": np.linspace(0, k, record.spectrum.shape[1]),
        },
        attrs={"source": RECORD.name, "x_origin": record.origin},
    )
