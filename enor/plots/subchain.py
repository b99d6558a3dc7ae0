"""One MLDA draw at a time, in the plane of two parameters, beside a single-level chain."""

import numpy as np

from enor.inference.demonstration import Demonstration
from enor.plots import draw, style
from enor.plots.chart import Axis, Chart, Layer, Plot
from enor.support.arrays import Array

PHASES = 4  # half a subchain, the whole, its proposal, the verdict
_CLOUD = style.Look("Coarse density", style.GREY, "dot", width=0.9, alpha=0.25)
_SUBCHAIN = style.Look("Coarse subchain", style.CHAIN_COLOURS[0], width=1.4)
_KEPT = style.Look("Draws", style.ENOR.mean.colour, "dot", width=1.6, alpha=0.7)
_HERE = style.Look("Where the chain is", style.CHAIN_COLOURS[6], "dot", width=3.4)
_PROPOSAL = style.Look("Proposal", style.CHAIN_COLOURS[0], "ring", width=3.4)
_REJECTED = style.Look("Rejected", "#e04545", "cross", width=2.4)


def chain_chart(
    shown: Demonstration, multilevel: bool, axes: tuple[int, int], labels: tuple[str, str], moment: int
) -> Chart:
    steps = shown.multilevel if multilevel else shown.single
    index, phase = divmod(moment, PHASES)
    step, judged = steps[index], steps[: index + (phase == PHASES - 1)]
    path = step.path[: len(step.path) // 2] if phase == 0 else step.path
    draws = [steps[0].start, *(each.proposal if each.accepted else each.start for each in judged)]

    def layer(look: style.Look, points: Array | list[Array]) -> Layer:
        x, y = ([point[axis] for point in points] for axis in axes)
        return draw.line(look, np.array(x), np.array(y))

    layers = [
        layer(_CLOUD, shown.cloud),
        layer(_SUBCHAIN, [step.start, *path] if multilevel else []),
        layer(_REJECTED, [each.proposal for each in judged if not each.accepted]),
        layer(_KEPT, draws),
        layer(_PROPOSAL, [step.proposal] if phase >= 2 else []),
        layer(_HERE, draws[-1:]),
    ]
    key = [_HERE, _KEPT, *([_SUBCHAIN] if multilevel else []), _PROPOSAL, _REJECTED, _CLOUD]
    caption = f"Fine evaluations so far: {len(judged)}. Accepted: {sum(each.accepted for each in judged)}."
    plot = Plot(layers, Axis(labels[0]), Axis(labels[1]))
    return Chart("MLDA" if multilevel else "One level, at equal cost", [plot], caption, key)


def narration(shown: Demonstration, moment: int) -> str:
    index, phase = divmod(moment, PHASES)
    step, opening = shown.multilevel[index], f"Draw {index + 1}: "
    if phase < 2:
        return f"{opening}the coarse level takes {len(step.path)} cheap Metropolis steps."
    ratio = (
        f"ln α = (change of ln π_fine) − (change of ln π_coarse) = ({step.fine_gain:+.2f}) − "
        f"({step.coarse_gain:+.2f}) = {step.fine_gain - step.coarse_gain:+.2f}, so it is accepted "
        f"with probability {step.probability:.2f}."
    )
    verdict = "" if phase == 2 else " Accepted." if step.accepted else " Rejected: the chain stays."
    return f"{opening}the subchain's end is the proposal, and costs one fine evaluation. {ratio}{verdict}"
