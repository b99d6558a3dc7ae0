"""The unit B, and rows that say whether a target is met."""

import time

import numpy as np

from enor import Settings
from enor.calibration.likelihood import EXACT, AbcLikelihood
from enor.calibration.nor import NorProblem, first_guess
from enor.calibration.training import training_data
from tests.references import plain_solver


def seconds(function, repeats=1):
    """The median."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return float(np.median(times))


def ratio(measure, measure_unit, rounds):
    """The median over alternating rounds, since a virtual machine's speed can halve for a while."""
    return float(np.median([measure() / measure_unit() for _ in range(rounds)]))


def baseline():
    """B: one evaluation of the default problem with SciPy's sparse matrices, on one core."""
    problem = NorProblem.of(Settings())
    window, weights = training_data(problem.training), problem.family.weights(first_guess(problem))
    fields = 0.1 * AbcLikelihood(Settings(), EXACT).fields(10)
    return seconds(lambda: plain_solver.moments(window, weights, fields), 5)


def row(what, value, form, *, most=None, least=None, note=""):
    met = (most is None or value <= most) and (least is None or value >= least)
    target = next(
        (
            f"{word} {form.format(limit)}"
            for word, limit in (("at most", most), ("at least", least))
            if limit is not None
        ),
        "",
    )
    return (
        what,
        form.format(value) + (f" ({note})" if note else ""),
        target + ("" if met else ": **missed**"),
    )
