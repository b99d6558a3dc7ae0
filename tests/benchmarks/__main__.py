"""`python -m tests.benchmarks [NAME …]`: speeds as ratios within this run. Use a quiet machine."""

import os
import sys

import psutil

for library in ("OMP", "OPENBLAS", "MKL"):
    os.environ[f"{library}_NUM_THREADS"] = "1"

from tests.benchmarks import (  # noqa: E402
    classroom,
    cluster,
    earlier_release,
    limits,
    other_model,
    page,
    runs,
    samplers,
    soak,
    solver,
)

BENCHMARKS = {
    "evaluation": solver.evaluation,
    "scaling": solver.scaling,
    "runs": runs.whole_runs,
    "in-a-run": runs.evaluation_in_a_run,
    "many-draws": runs.many_draws,
    "workers": runs.two_workers,
    "pymc": samplers.against_pymc,
    "tinyda": samplers.against_tinyda,
    "pde": other_model.against_tinyda,
    "visit": page.first_visit,
    "page": page.waits,
    "preview": runs.preview,
    "arrivals": classroom.sixty_arrive,
    "classroom": classroom.thirty_run,
    "closed-pages": classroom.closed_pages,
    "soak": soak.soak,
    "inference": runs.inference,
    "records": runs.records,
    "sensors": runs.sensors,
    "sweep": runs.sweep,
    "limits": limits.stated_limits,
    "cluster": cluster.against_local_workers,
    "earlier-default": earlier_release.default,
    "earlier-long-range": earlier_release.long_range,
    "earlier-quick": earlier_release.quick,
    "earlier-page": earlier_release.page,
    "earlier-sweep": earlier_release.sweep,
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(BENCHMARKS):
        sys.exit(f"No benchmark {', '.join(unknown)}. Choose from {', '.join(BENCHMARKS)}.")
    print("| what | measured |\n|---|---|")
    for name in sys.argv[1:] or BENCHMARKS:
        psutil.cpu_times_percent()
        for row in BENCHMARKS[name]():
            print("| " + " | ".join(row) + " |", flush=True)
        if (stolen := getattr(psutil.cpu_times_percent(), "steal", 0)) > 2:
            print(f"The host took {stolen:.0f}% of the cores during `{name}`.", file=sys.stderr)
