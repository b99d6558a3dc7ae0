"""What a verdict on trust consists of, and the limits that bars and records share."""

from collections.abc import Sequence
from itertools import groupby
from typing import Literal, NamedTuple

import xarray as xr

from enor.text.scales import Scales

Grade = Literal["good", "doubtful", "poor"]
Band = tuple[float, float]
GRADES: tuple[Grade, ...] = ("good", "doubtful", "poor")

SKILFUL, USELESS = 0.35, 0.6  # relative CRPS; a band about zero that is just wide enough scores about 0.7
NEARLY_EXACT = 0.1  # a relative CRPS at which no band, however narrow, makes a forecast poor
ENOUGH_COVERAGE, HALF_COVERED = 0.8, 0.5
_FEW_UNSTABLE, _MANY_UNSTABLE = 0.02, 0.2

HOLDS_IN_PART = "This holds only"  # how the reason opens if `good` leaves out some frequencies


class Fault(NamedTuple):
    grade: Grade
    words: str


class Judgement(NamedTuple):
    grade: Grade
    reason: str
    band: Band | None = None  # the frequencies at which the forecasts passed every test


def worst(faults: Sequence[Fault]) -> Fault:
    """Return the first of the gravest."""
    return max(faults, key=lambda fault: GRADES.index(fault.grade))


def coverage_grade(coverage: float, crps: float) -> Grade:
    return "poor" if coverage < HALF_COVERED and crps > NEARLY_EXACT else "doubtful"


def instability(predictions: xr.Dataset) -> list[Fault]:
    share = float(predictions["packet_unstable"] / predictions["packet_tried"])
    if share <= _FEW_UNSTABLE:
        return []
    grade: Grade = "poor" if share > _MANY_UNSTABLE else "doubtful"
    return [Fault(grade, f"{share:.0%} of the realisations were unstable.")]


def longest_stretch(omega: Sequence[float], passed: Sequence[bool]) -> Band | None:
    """Return the ends of the longest unbroken run of frequencies that passed."""
    groups = groupby(zip(omega, passed, strict=True), key=lambda pair: pair[1])
    runs = [[pair[0] for pair in group] for has_passed, group in groups if has_passed]
    if not runs:
        return None
    longest = max(runs, key=len)
    return longest[0], longest[-1]


def frequencies(band: Band, scales: Scales) -> str:
    low, high = map(scales.frequency, band)
    return f"at {low}" if low == high else f"from {scales.frequency(*band)}"


def percent_below(share: float) -> str:
    """Round down, so that a share that fell short of a limit never reads as the limit."""
    return f"{int(100 * share + 1e-9)}%"
