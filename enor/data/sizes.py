"""The sizes past which a record is refused."""

import math

from enor.errors import SettingsError

MAX_RECORD_BYTES = 1_000_000_000
MAX_SAMPLES = 100_000_000  # of all the records of one run
MAX_RECORDS = 16
FEWEST_POSITIONS, FEWEST_TIMES = 24, 32
MOST_SENSORS = 64  # that a fit of spectra uses


def require_size(source: str, shape: tuple[int, ...]) -> None:
    if (samples := math.prod(shape)) > MAX_SAMPLES:
        raise SettingsError(
            f"{source} has {samples:,} samples, and the limit is {MAX_SAMPLES:,}. Keep the part that has the waves."
        )
