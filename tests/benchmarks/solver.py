import tracemalloc

import numpy as np

from enor import Settings
from enor.calibration.accuracy import candidate_methods
from enor.calibration.levels import build_levels
from enor.calibration.likelihood import AbcLikelihood
from enor.calibration.nor import NorProblem, first_guess, fit_nor
from enor.calibration.training import training_data, training_set
from enor.surrogate.vector_code import has_avx512
from enor.tables import read_table
from tests.benchmarks.measuring import baseline, ratio, row, seconds


def evaluation():
    settings, unit = Settings(), baseline()
    yield row("B", unit, "{:.2f} s")
    nor = fit_nor(NorProblem.of(settings))
    fine = build_levels(settings, nor).fine
    theta, cost = fine.prior.start, seconds(lambda: fine(fine.prior.start), 100)
    yield row("one fine evaluation", unit / cost, "B/{:.0f}", least=40 if has_avx512() else 20)
    for method in candidate_methods(settings, nor)[-2:]:
        likelihood = AbcLikelihood(settings, method)
        yield row(
            f"the same with the `{method.name}` solver",
            unit / seconds(lambda f=likelihood: f(theta), 20),
            "B/{:.0f}",
        )
    coarse = build_levels(Settings(preset="paper"), nor).coarse
    yield row(
        "`stepwise` evaluations in the time of a fine one",
        cost / seconds(lambda: coarse(coarse.centre), 1000),
        "{:.0f}",
        least=100,
    )


def _evaluator(settings):
    """What times an evaluation, and the memory that it needs."""
    free = first_guess(NorProblem.of(settings))
    training_data(training_set(settings))
    tracemalloc.start()
    likelihood, theta = (AbcLikelihood(settings, candidate_methods(settings, free)[0]), np.append(free, -2.5))
    likelihood(theta)
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return lambda: seconds(lambda: likelihood(theta), 5), memory


def _work(settings):
    """A longer bar has the same collar, so its interior grows more than its length."""
    grid = NorProblem.of(settings).family.grid
    return settings["model.ensemble"] * (grid.nodes - 2 * grid.bonds)


def scaling():
    _evaluator(Settings())
    for key, sizes in (("model.ensemble", (16, 64)), ("bar.length", (20, 80))):
        for size in sizes:
            small, large = (Settings({key: value}) for value in (size, 10 * size))
            (timer, memory), (large_timer, large_memory) = _evaluator(small), _evaluator(large)
            what, work = f"`{key}` from {size} to {10 * size}", _work(large) / _work(small)
            yield row(f"{what}: time of an evaluation", ratio(large_timer, timer, 7), "{:.1f}×", most=work)
            yield row(f"{what}: its memory", large_memory / memory, "{:.1f}×", most=work)

    def reading(layers):
        text = "thickness,modulus\n" + "".join(f"{1 + i % 97 / 97},{1 + i % 3}\n" for i in range(layers))
        return seconds(
            lambda: Settings(
                {"bar.microstructure": "table", "bar.layers": read_table(text.encode(), "").rows}
            ),
            5,
        )

    yield row(
        "ten times the layers in a table: time to read it",
        ratio(lambda: reading(10_000), lambda: reading(1000), 5),
        "{:.1f}×",
        most=11,
    )
