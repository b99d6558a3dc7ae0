"""Whether a stored run's exact waves were right. Before format 5, they always came from characteristics."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from enor.algorithm import Plan
from enor.data.simulated import SimulatedObservations
from enor.microscale.dns import Accuracy
from enor.microscale.loads import Load
from enor.prediction import ideal, tracks
from enor.prediction.packets import PacketSet
from enor.settings import Settings
from enor.settings.translation import plan_for
from enor.support.caching import cached

WRONG_TRUTH = "wrong_truth"  # the summary's key, which only such a run has
_FIRST_SOUND_FORMAT = 5
_LIMIT = 0.01
_ROUGH_LIMIT = 0.5  # for waves of which only a speed or a spread is used
_OF_THE_TRACK, _OF_OTHER_BARS = Accuracy(30, 0.3), Accuracy(30, 0.04)  # with which those were made


class WrongTruth(NamedTuple):
    part: Literal["training", "tests"]
    error: float

    @property
    def reason(self) -> str:
        size = f"about {self.error:.0%} off" if self.error < 1 else "completely wrong"
        cause = (
            "An earlier version of ENOR simulated this bar wrongly, as it could when a layer was very thin."
        )
        if self.part == "training":
            return (
                f"{cause} The exact waves that the model was fitted to are {size}, so do not use this run. "
                "Make a new run from its settings."
            )
        return (
            f"{cause} Exact waves that the model was tested on are {size}, so do not use its plots or scores. "
            "Its draws are sound: resume the run to test it again."
        )


def with_truth_checked(summary: Mapping[str, Any], settings: Settings) -> dict[str, Any]:
    """Return a stored summary, with the verdict `poor` and its reason if the run's exact waves were wrong."""
    if (wrong := wrong_truth(summary, settings)) is None:
        return dict(summary)
    return {**summary, WRONG_TRUTH: wrong.part, "trust": "poor", "trust_reason": wrong.reason}


def wrong_truth(summary: Mapping[str, Any], settings: Settings) -> WrongTruth | None:
    """Simulate again, as the run did and as we do now, those of its waves that may have been wrong."""
    if summary.get("format_version", 0) >= _FIRST_SOUND_FORMAT:
        return None
    plan = plan_for(settings)
    if (packets := plan.prediction.packets) is None:  # nothing was simulated
        return None
    if (error := max(map(_training_error, _training_data(plan)))) > _LIMIT:
        return WrongTruth("training", error)
    if (error := _packet_error(packets)) > _LIMIT:
        return WrongTruth("tests", error)
    if (error := _rough_error(packets, plan.prediction.track, plan.prediction.seed)) > _ROUGH_LIMIT:
        return WrongTruth("tests", error)
    return None


def _training_data(plan: Plan) -> Iterator[SimulatedObservations]:
    for observations in (plan.problem.observations, plan.problem.prior.kernel_data):
        if isinstance(observations, SimulatedObservations):
            yield observations


@cached  # a sweep's runs all ask the same
def _training_error(observations: SimulatedObservations) -> float:
    bar = observations.bar
    nodes = np.arange(bar.grid.nodes)
    steps = np.arange(observations.steps + 1)
    ramp_steps = observations.ramp_first_step + steps
    errors = [bar.marching_error(source, nodes, steps) for source in _ends(observations.sources)]
    errors += [bar.marching_error(ramp, nodes, ramp_steps) for ramp in _ends(observations.ramps)]
    return max(errors)


@cached
def _packet_error(packets: PacketSet) -> float:
    bar, grid = packets.bar, packets.bar.grid
    interior = np.arange(grid.nodes)[grid.interior]
    steps = np.arange(packets.step + 1)
    errors = [bar.marching_error(load, interior, steps[-1:]) for load in packets.loads]
    errors += [packets.collar_bar.marching_error(load, grid.collar, steps) for load in packets.loads]
    return max(errors)


@cached
def _rough_error(packets: PacketSet, track: tracks.Track | None, seed: int) -> float:
    """Try the track and the other bars with their longest wave, which meets the most layers."""
    cases = [] if track is None else [(track.bar, track.loads[0], track.step, _OF_THE_TRACK)]
    if not packets.bar.material.is_periodic:
        others = ideal.other_bars(packets, seed, range(ideal.TEST_BARS))
        cases += [(bar, packets.loads[0], packets.step, _OF_OTHER_BARS) for bar in others]
    errors = [
        bar.marching_error(load, np.arange(bar.grid.nodes), np.array([step]), accuracy)
        for bar, load, step, accuracy in cases
    ]
    return max(errors, default=0.0)


def _ends(loads: Sequence[Load]) -> set[Load]:
    """Return the first and the last, whose errors are about the least and the most of all."""
    return {*loads[:1], *loads[-1:]}
