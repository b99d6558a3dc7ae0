"""`python -m tests.studies [NAME …]`: the experiments behind the docs' tables. Each takes minutes."""

import sys

from enor.execution import WorkerPool
from enor.jobs import Job
from tests.studies import (
    convergence,
    forecasts,
    gauges,
    known_l_gp,
    loss,
    materials,
    previews,
    records,
    sensors,
    verdicts,
)

STUDIES = {
    "random-bars": forecasts.random_bars,
    "periodic-bars": forecasts.periodic_bars,
    "laminates": forecasts.laminates,
    "gauges": gauges.laminates,
    "logs": forecasts.logs,
    "tables": forecasts.tables,
    "papers-method": forecasts.papers_method,
    "ingredients": forecasts.ingredients,
    "lossy-laminates": loss.periodic,
    "lossy-random-bars": loss.random,
    "known-l-gp": known_l_gp.recovered,
    "materials": materials.limits,
    "previews": previews.against_runs,
    "records": records.table,
    "sensors": sensors.held_out,
    "verdict": verdicts.held_out,
    "verdict-tuning": verdicts.tuning,
    "seeds": convergence.seeds,
    "recipe-chains": convergence.recipe_chains,
    "hard-posteriors": convergence.hard_posteriors,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(STUDIES):
        sys.exit(f"No study {', '.join(unknown)}. Choose from {', '.join(STUDIES)}.")
    with WorkerPool() as pool:

        def finish(settings):
            job = Job.start(settings, None, pool)
            job.wait()
            return job.result

        for name in sys.argv[1:] or STUDIES:
            print(f"\n{name}")
            for row in STUDIES[name](finish):
                print("| " + " | ".join(row) + " |", flush=True)
