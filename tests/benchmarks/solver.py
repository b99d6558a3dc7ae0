import tracemalloc

import numpy as np

from enor import Settings
from enor.data.tables import read_table
from enor.inference.nor import first_guess
from enor.inference.solver_choice import candidate_solvers
from enor.previews import levels_of
from tests.benchmarks.measuring import baseline, ratio, row, seconds
from tests.references.problems import problem_of


def evaluation():
    settings, unit = Settings(), baseline()
    yield row("B", unit, "{:.2f} s")
    fine = levels_of(settings).fine
    theta, cost = fine.prior.start, seconds(lambda: fine(fine.prior.start), 100)
    yield row("one fine evaluation", unit / cost, "B/{:.0f}")
    for solver in candidate_solvers(fine.problem, fine.prior.nor)[-2:]:
        yield row(
            f"the same with the `{solver.name}` solver",
            unit / seconds(lambda solver=solver: fine.problem.log_likelihood(theta, solver), 20),
            "B/{:.0f}",
        )
    coarse = levels_of(Settings(preset="paper")).coarse
    yield row(
        "`stepwise` evaluations in the time of a fine one",
        cost / seconds(lambda: coarse(coarse.centre), 1000),
        "{:.0f}",
    )


def _evaluator(settings):
    """What times an evaluation, and the memory that it needs."""
    problem = problem_of(settings)
    free, waves = first_guess(problem), problem.observations.waves()
    choice, theta = candidate_solvers(problem, free)[0], np.append(free, -2.5)
    tracemalloc.start()
    choice.build(waves, settings["model.ensemble"]).misfit(problem.likelihood.operators(problem, theta))
    memory = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return lambda: seconds(lambda: problem.log_likelihood(theta, choice), 5), memory


def scaling():
    _evaluator(Settings())
    for key, sizes in (("model.ensemble", (16, 64)), ("bar.length", (20, 80))):
        for size in sizes:
            small, large = (Settings({key: value}) for value in (size, 10 * size))
            (timer, memory), (large_timer, large_memory) = _evaluator(small), _evaluator(large)
            what = f"`{key}` from {size} to {10 * size}"
            yield row(f"{what}: time of an evaluation", ratio(large_timer, timer, 7), "{:.1f}×")
            yield row(f"{what}: its memory", large_memory / memory, "{:.1f}×")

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
    )
