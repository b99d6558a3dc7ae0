"""The ideal forecaster of a disordered material: the spread of the exact waves over its other bars.

A model that does not know the bar's layers can do no better, on average over bars.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from enor.data.bar_on_grid import BarOnGrid
from enor.prediction.packets import PacketSet
from enor.prediction.scores import Ensemble, scores_of
from enor.support.arrays import Array
from enor.support.seeds import Stream, generator

TEST_BARS = 20  # on which forecasts are scored too, since one bar's score is noisy
MOST_MEMBERS = 100


def other_bars(packets: PacketSet, seed: int, indices: range) -> Iterator[BarOnGrid]:
    return (packets.bar.another(generator(seed, Stream.OTHER_BARS, index)) for index in indices)


def packets_on_other_bars(packets: PacketSet, seed: int, indices: range) -> Array:
    """Return the exact packets on some other bars of the material, shape (bars, packets, nodes)."""
    grid, step = packets.bar.grid, np.array([packets.step])
    bars = other_bars(packets, seed, indices)
    nodes = np.arange(grid.nodes)[grid.interior]
    waves = [bar.observe_each(packets.loads, nodes, step)[:, 0] for bar in bars]
    return np.array(waves, dtype=np.float32)


def ideal_scores(others: Array, own: Array, forecast: Array) -> dict[str, Any]:
    """Score the ideal forecaster on the bar itself, and both it and `forecast` on the test bars.

    `others` has the test bars and then the ideal forecaster's members. `forecast` has our members.
    """
    peaks = np.max([np.abs(each).max(axis=0) for each in (*others, *forecast, own)], axis=0)
    moving = peaks > 1e-6 * np.abs(own).max()
    tests, ideal = others[:TEST_BARS, :, moving], Ensemble(others[TEST_BARS:, :, moving])
    cases = {"packet_ideal": (ideal, [own[:, moving]]), "packet_other_bars_ideal": (ideal, list(tests))}
    if len(forecast):
        cases["packet_other_bars"] = Ensemble(forecast[..., moving]), list(tests)
    variables: dict[str, Any] = {}
    for name, (ensemble, truths) in cases.items():
        scores = [scores_of(name, ensemble, truth) for truth in truths]
        variables |= {
            score: ("packet", np.mean([each[score] for each in scores], axis=0)) for score in scores[0]
        }
    return variables
