"""Wave records: one quantity at evenly spaced positions and times, from a material that is not known.

`reading` finds the array and its axes in a file, `spectrum` the band that has energy, and `preparation`
cuts the windows that a model is fitted to. They are imported on use, since they need SciPy and pandas.
"""

from enor.data.records.record import Hints, WaveRecord, known_record

RECORD_FILE = "record.nc"  # in the folder of a run

__all__ = ["RECORD_FILE", "Hints", "WaveRecord", "known_record"]
