"""The host's caps on run size, runs per visitor and disk use."""

import math
from collections.abc import Iterable

from enor.errors import EnorError
from enor.runs.api import Work
from enor.runs.job import Job
from enor.settings import Settings
from enor.settings.size import relative_size, stored_megabytes
from enor_app.server.host import Host
from enor_app.server.shelf import Shelf


def size_refusal(host: Host, settings: Settings, runs: int = 1) -> str:
    if host.max_run_size == math.inf or (size := runs * relative_size(settings)) <= host.max_run_size:
        return ""
    return (
        f"This is {size:.3g} times the work of a default run, and the server's cap on run size "
        f"(--max-run-size) is {host.max_run_size:g}. Use the quick preset, or fewer draws."
    )


def require_room(host: Host, shelf: Shelf, going: Iterable[Work], settings: Settings, runs: int = 1) -> None:
    if refusal := size_refusal(host, settings, runs):
        raise EnorError(refusal)
    if host.max_disk < math.inf:
        promised = sum(stored_megabytes(job.settings) * _runs_left(job) for job in going)
        if shelf.megabytes() + promised + runs * stored_megabytes(settings) > host.max_disk:
            raise EnorError(
                f"This would pass the server's cap on disk use (--max-disk) of {host.max_disk:g} MB. "
                "Delete a run in the Runs tab, or ask the host."
            )


def require_free_place(host: Host, shelf: Shelf, visitor: str) -> None:
    if host.max_runs < math.inf:
        own = [e for e in shelf.entries() if visitor in e.labels.owners or not (host.shared or e.is_example)]
        if len(own) + 1 > host.max_runs:
            raise EnorError(
                f"The server's cap on runs per visitor (--max-runs) is {host.max_runs:g}. "
                "Delete one of yours in the Runs tab."
            )


def _runs_left(job: Work) -> int:
    return 1 if isinstance(job, Job) else len(job.sweep.values) - len(job.sweep.runs)
