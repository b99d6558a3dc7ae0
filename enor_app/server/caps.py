"""The host's caps on run size, runs per visitor and disk use."""

import math
from collections.abc import Iterable

from enor.errors import EnorError
from enor.jobs import AnyJob, Job
from enor.settings import Settings, relative_size, stored_megabytes
from enor_app.server.options import ServerOptions
from enor_app.server.run_store import RunStore


def size_refusal(options: ServerOptions, settings: Settings, runs: int = 1) -> str:
    if options.max_run_size == math.inf or (size := runs * relative_size(settings)) <= options.max_run_size:
        return ""
    return (
        f"This is {size:.3g} times the work of a default run, and the server's cap on run size "
        f"(--max-run-size) is {options.max_run_size:g}. Use the quick preset, or fewer draws."
    )


def require_room(
    options: ServerOptions, store: RunStore, going: Iterable[AnyJob], settings: Settings, runs: int = 1
) -> None:
    if refusal := size_refusal(options, settings, runs):
        raise EnorError(refusal)
    if options.max_disk < math.inf:
        promised = sum(stored_megabytes(job.settings) * _runs_left(job) for job in going)
        if store.megabytes() + promised + runs * stored_megabytes(settings) > options.max_disk:
            raise EnorError(
                f"This would pass the server's cap on disk use (--max-disk) of {options.max_disk:g} MB. "
                "Delete a run in the Runs tab, or ask the host."
            )


def require_free_place(options: ServerOptions, store: RunStore, visitor: str) -> None:
    if options.max_runs < math.inf:
        own = [
            e for e in store.entries() if visitor in e.labels.owners or not (options.shared or e.is_example)
        ]
        if len(own) + 1 > options.max_runs:
            raise EnorError(
                f"The server's cap on runs per visitor (--max-runs) is {options.max_runs:g}. "
                "Delete one of yours in the Runs tab."
            )


def _runs_left(job: AnyJob) -> int:
    return 1 if isinstance(job, Job) else len(job.result.values) - len(job.result.runs)
