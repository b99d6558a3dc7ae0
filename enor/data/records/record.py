"""A record as it was read, and as the model sees it."""

import hashlib
import weakref
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from enor.support.arrays import Array
from enor.text.scales import Scales

_known: weakref.WeakValueDictionary[str, "Record"] = weakref.WeakValueDictionary()


class Hints(NamedTuple):
    """What a user says of a file that does not settle it: the settings of `data`."""

    variable: str = ""
    dx: str = ""
    dt: str = ""
    time_axis: str = "auto"
    method: str = "auto"
    positions: str = ""
    source: str = ""
    spreading: str = "auto"
    band: str = "auto"
    speeds: str = "auto"


class Measurement(NamedTuple):
    """One record as read. Its spacings are in SI, or else in the file's own numbers."""

    source: str
    u: Array  # (times, positions)
    dx: float
    dt: float
    is_si: bool
    notes: list[str]
    x: Array | None = (
        None  # ascending positions, if more than their spacing is known; dx is NaN if they are uneven
    )
    source_x: float | None = None  # where the waves start, on the same axis

    @property
    def positions(self) -> Array:
        return self.dx * np.arange(self.u.shape[1]) if self.x is None else self.x


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Record(ABC):
    """One or more records, made ready for a model and put in its units. As text it is its digest."""

    scales: Scales
    band: tuple[float, float]  # of the ω whose waves are strong enough to fix the kernel
    top: float  # the highest ω that has any
    notes: tuple[str, ...]
    # What was read, or the stored file that holds it. It is kept for `record.nc` alone.
    original: tuple[Measurement, ...] | Path = field(default=(), repr=False)

    def __post_init__(self) -> None:
        self.remember()

    def remember(self) -> None:
        """Let `known_record` find it, for as long as it lives."""
        _known[self.digest] = self

    @cached_property
    @abstractmethod
    def digest(self) -> str: ...

    @property
    @abstractmethod
    def length(self) -> float: ...

    @property
    @abstractmethod
    def speed(self) -> float:
        """Roughly the speed of its waves."""

    @property
    @abstractmethod
    def load_count(self) -> int:
        """How many solves it takes to compare a model with it."""

    @property
    def stored_bytes(self) -> int:
        return sum(each.u.nbytes for each in self.original) if isinstance(self.original, tuple) else 0

    def __str__(self) -> str:
        return self.digest

    def __repr__(self) -> str:
        return repr(self.digest)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Record) and other.digest == self.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"original": ()}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WaveRecord(Record):
    """Smoothed windows of a dense scan."""

    training: Array  # (windows, steps, nodes), with a peak of 1
    held_back: Array
    dx: float
    dt: float
    cell: float  # half of the shortest wavelength that it has
    noise: float  # the sd that is left after smoothing
    rough_dispersion: Array  # k and ω, shape (2, points)
    image: Array  # the first record, shape (times, positions)
    image_extent: tuple[float, float]  # its length and its duration
    held_back_times: Array  # the start and the end of each such window of the first record
    spectrum: Array  # in decibels below the peak, shape (frequencies, wavenumbers)
    spectrum_extent: tuple[float, float]  # its highest k and ω
    # The loudest stretch of time, uncut, at the model's nodes. Records stored before format 5 lack it.
    traces: Array | None = field(default=None, repr=False)  # (times, nodes)
    trace_step: float = 0.0  # the time between two of its rows
    # Records stored before format 8 lack these. The model's x = 0 is midway along its nodes.
    image_start: float | None = None  # the x of the record's first position
    origin: float = 0.0  # where x = 0 lies on the file's own axis

    @cached_property
    def digest(self) -> str:
        scales = [float(f"{value:.7g}") for value in (self.dx, self.dt, *self.scales)]
        content = repr((scales, self.training.shape)).encode() + self.training.tobytes()
        return hashlib.sha256(content + self.held_back.tobytes()).hexdigest()[:24]

    @property
    def length(self) -> float:
        return round((self.training.shape[2] - 1) * self.dx, 9)

    @property
    def speed(self) -> float:
        """Roughly the speed of its waves."""
        return float(np.divide(*self.rough_dispersion[::-1, 1]))

    @property
    def load_count(self) -> int:
        return len(self.training)

    @property
    def stored_bytes(self) -> int:
        return super().stored_bytes + self.training.nbytes + self.held_back.nbytes


def known_record(digest: str) -> Record | None:
    """Return the record of this digest, if this process still holds it."""
    return _known.get(digest)
