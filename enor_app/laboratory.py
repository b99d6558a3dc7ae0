"""What all visitors share: the workers, the running jobs and the folder of runs."""

import os
import re
import secrets
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path

from enor.errors import RunFolderError
from enor.runs.folder import load_run
from enor.runs.job import Job
from enor.runs.run import Run
from enor.runs.warm_up import warm_up_tasks
from enor.runs.workers import WorkerPool
from enor.settings import Settings
from enor_app.commands.serve import DEFAULT_RUNS, RUNS_VARIABLE

_RUN_NAME = re.compile(r"\w[\w.+= -]{0,199}")
_WORKER_NICENESS = 5  # the page comes first


class Laboratory:
    def __init__(self, runs: Path, pool: WorkerPool) -> None:
        self._runs, self.pool = runs, pool
        self._jobs: dict[str, Job] = {}
        # Previews do not queue behind chains, and do not block the event loop.
        self.threads = ThreadPoolExecutor(2, thread_name_prefix="enor-page")

    def start(self, settings: Settings) -> Job:
        name = f"{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(4)}"
        job = Job(settings, self._runs / name, self.pool)
        self._jobs = {key: other for key, other in self._jobs.items() if other.active} | {name: job}
        return job

    def job(self, name: str) -> Job | None:
        return self._jobs.get(name)

    def load(self, name: str) -> Run:
        """A name from a visitor can reach only the folders directly inside the folder of runs."""
        if not (_RUN_NAME.fullmatch(name) and (self._runs / name).is_dir()):
            raise RunFolderError("This server has no run of the name that the link gives.")
        return load_run(self._runs / name)

    def warm_up(self) -> None:
        lane = self.pool.lane()
        for future in [lane.submit(task) for task in warm_up_tasks() for _ in range(lane.workers)]:
            future.exception()
        lane.close()

    def close(self) -> None:
        """Leave every run on disk as stopped, with its draws."""
        for job in self._jobs.values():
            job.stop()
        for job in self._jobs.values():
            job.wait()
        self.pool.close()


@cache
def laboratory() -> Laboratory:
    runs = Path(os.environ.get(RUNS_VARIABLE, DEFAULT_RUNS)).resolve()
    lab = Laboratory(runs, WorkerPool(niceness=_WORKER_NICENESS))
    threading.Thread(target=lab.warm_up, daemon=True).start()
    return lab
