"""The unit B, and the rows of a report."""

import time

import numpy as np

from enor import Settings
from enor.inference.nor import first_guess
from tests.references import plain_solver
from tests.references.problems import fields_of, problem_of


def seconds(function, repeats=1):
    """The least, since other work on the machine only ever adds time."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        function()
        times.append(time.perf_counter() - began)
    return min(times)


def ratio(measure, measure_unit, rounds):
    """The median over alternating rounds, since a virtual machine's speed can halve for a while."""
    return float(np.median([measure() / measure_unit() for _ in range(rounds)]))


def baseline():
    """B: one evaluation of the default problem with SciPy's sparse matrices, on one core."""
    problem = problem_of(Settings())
    waves, weights = problem.observations.waves(), problem.model.weights(first_guess(problem))
    fields = fields_of(problem, np.append(first_guess(problem), np.log(0.1)))
    return seconds(lambda: plain_solver.moments(waves, weights, fields), 5)


def row(what, value, form, note=""):
    return what, form.format(value) + (f" ({note})" if note else "")
