"""Whether the verdict `good` is given to the runs that are right, and to no others."""

from typing import NamedTuple

import numpy as np

from tests.references.verdicts import trust_if_converged
from tests.studies.verdict_cases import COUNTS, cases
from tests.studies.verdict_truth import new_scores, velocity_errors, whole_band

_SPEED_ERROR, _COVERAGE, _CRPS = 0.05, 0.8, 0.35


class Outcome(NamedTuple):
    kind: str
    is_good: bool
    speed_error: float
    speed_error_anywhere: float  # in the whole band, also where the verdict does not hold
    coverage: float  # the least, of the run's own tests and of the new waves
    is_blunt: bool  # whether a new wave is forecast badly though it could be forecast well

    @property
    def is_right(self):
        return self.speed_error <= _SPEED_ERROR and self.coverage >= _COVERAGE


def outcome(case, run, scores):
    verdict, data = trust_if_converged(run), run.predictions
    is_good, omega, errors = verdict["trust"] == "good", data["omega"].values, velocity_errors(case, run)

    def worst_within(low, high):
        return np.nanmax(errors[(low <= omega) & (omega <= high)], initial=0)

    anywhere = worst_within(*whole_band(run))
    # A verdict names the frequencies for which it holds, and vouches for no speed beyond them.
    error = worst_within(*verdict["trust_band"]) if is_good else anywhere
    coverage = min(_own_coverage(case, data), *(score.coverage for score in scores))
    is_blunt = case.kind in ("record", "laminate") and np.mean([score.crps for score in scores]) > _CRPS
    return Outcome(case.kind, is_good, error, anywhere, coverage, is_blunt)


def _own_coverage(case, data):
    if "packet_coverage" not in data:
        return 0
    if case.waves is not None:
        return float(data["packet_coverage"].mean())
    name = "packet_other_bars_coverage" if case.kind == "random bar" else "packet_coverage"
    return float(data[name].where(data["packet"] < data["band_stop_exact"]).min())


def rows(outcomes):
    good = ["`good`", "`good`, but wrong", "`good`, but off beyond `trust_band`"]
    yield ["kind", "cases", *good, "right", "right, and `good`", "right, but blunt"]
    for kind in (*COUNTS, "all"):
        own = [each for each in outcomes if kind in (each.kind, "all")]
        right = [each for each in own if each.is_right]
        counts = (
            len(own),
            sum(each.is_good for each in own),
            sum(each.is_good and not each.is_right for each in own),
            sum(each.is_good and each.speed_error_anywhere > _SPEED_ERROR for each in right),
            len(right),
            sum(each.is_good for each in right),
            sum(each.is_blunt and not each.is_good for each in right),
        )
        yield [kind, *map(str, counts)]


def _study(finish, held_out):
    outcomes = []
    for case in cases(held_out):
        run = finish(case.settings)
        # A run that fails says so, and gets no verdict.
        if run.summary["status"] == "finished":
            outcomes.append(outcome(case, run, new_scores(case, run)))
    return rows(outcomes)


def held_out(finish):
    return _study(finish, held_out=True)


def tuning(finish):
    return _study(finish, held_out=False)
