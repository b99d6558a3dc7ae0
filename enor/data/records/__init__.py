"""Wave records: one quantity along a line and over time, from a material that is not known.

`reading` finds the array and its axes in a file, and `method` hands it to `sensors` or to
`preparation`, which cuts a dense scan into the windows that a model is fitted to. They are imported on use,
since they need SciPy and pandas.
"""

from enor.data.records.record import Hints, Record, WaveRecord, known_record

RECORD_FILE = "record.nc"  # in the folder of a run

__all__ = ["RECORD_FILE", "Hints", "Record", "WaveRecord", "known_record"]
