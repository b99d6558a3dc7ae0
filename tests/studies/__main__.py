"""`python -m tests.studies [NAME …]`: the experiments behind the docs' tables. Each takes minutes."""

import sys

from enor.execution import WorkerPool
from enor.jobs import Job
from tests.studies import convergence, known_l_gp, long_range, materials

STUDIES = {
    "ingredients": long_range.ingredients,
    "long-range": long_range.other_bars,
    "known-l-gp": known_l_gp.recovered,
    "materials": materials.limits,
    "seeds": convergence.seeds,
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
