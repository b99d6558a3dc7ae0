"""The running jobs, and who may do what to which run."""

import contextlib
import secrets
import shutil
import threading
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from typing import Any, TypeVar

from enor.errors import EnorError
from enor.runs import folder as run_files
from enor.runs.api import Work, take_up
from enor.runs.job import Job
from enor.runs.run import Run
from enor.runs.sweep import Sweep, run_folder, save_sweep
from enor.runs.sweep_job import SweepJob, sweep_differences
from enor.runs.warm_up import warm_up_tasks
from enor.runs.workers import Stopped, WorkerPool
from enor.settings import Settings
from enor.settings.values import differences
from enor_app.server.caps import require_free_place, require_room
from enor_app.server.common_work import CommonWork
from enor_app.server.host import Host
from enor_app.server.pacing import Pacing
from enor_app.server.shelf import EXAMPLE, Entry, Shelf

T = TypeVar("T")
_WORKER_NICENESS = 5  # the page comes first
_LONGEST_TITLE = 120


class Laboratory:
    """The methods that change anything may be slow: pages call them through `clerk`, one at a time."""

    def __init__(self, host: Host, pool: WorkerPool) -> None:
        self.host, self.pool, self.shelf = host, pool, Shelf(host.runs.resolve())
        self._jobs: dict[str, Work] = {}
        self._takers: dict[str, set[str]] = {}  # who is waiting for each job
        self.clerk = ThreadPoolExecutor(1, thread_name_prefix="enor-clerk")
        # Previews queue neither behind chains nor behind what waits for the workers.
        self.threads = ThreadPoolExecutor(2, thread_name_prefix="enor-preview")
        self.errands = ThreadPoolExecutor(8, thread_name_prefix="enor-errand")
        self.common, self.pacing = CommonWork(), Pacing()

    def job(self, key: str) -> Work | None:
        job = self._jobs.get(key)
        return job if job and job.active else None

    def others_waiting(self, visitor: str, key: str) -> int:
        takers = self._takers.get(key, set())
        return len(takers) - 1 if visitor in takers else 0

    def is_stopping(self, key: str) -> bool:
        return self._takers.get(key) == set()

    def owns(self, visitor: str, key: str) -> bool:
        if key.startswith(EXAMPLE) or "/" in key:
            return False
        return not self.host.shared or visitor in self.shelf.labels(key).owners

    def may_steer(self, visitor: str, key: str) -> bool:
        """An owner may not pause or stop what another owner has resumed."""
        return not self.host.shared or visitor in self._takers.get(key, ())

    def entries(self, visitor: str) -> list[Entry]:
        """All but other visitors' runs."""
        return [
            entry
            for entry in self.shelf.entries()
            if not (self.host.shared and entry.labels.owners) or visitor in entry.labels.owners
        ]

    def start(self, visitor: str, settings: Settings, reuse: bool = False) -> str:
        """Joins a run of the same settings if one is going; on a shared server, also a finished one."""
        for key, job in list(self._jobs.items()):
            if isinstance(job, Job) and self._can_join(key) and not differences(job.settings, settings):
                return self._join(visitor, key)
        for entry in self.shelf.entries() if reuse or self.host.shared else []:
            done = entry.summary.get("status") == "finished" and not entry.is_sweep
            if (
                done
                and entry.settings
                and not differences(entry.settings, settings)
                and self._is_whole(entry.key)
            ):
                return self._join(visitor, entry.key) if entry.labels.owners else entry.key
        require_free_place(self.host, self.shelf, visitor)
        self._require_room(settings)
        key = _new_key()
        return self._register(visitor, key, Job.start(settings, self.shelf.root / key, self.pool))

    def sweep(self, visitor: str, settings: Settings, values: Sequence[float], earlier: str | None) -> str:
        """Adds to the visitor's `earlier` sweep if that has the same settings."""
        for key, job in list(self._jobs.items()):
            same = isinstance(job, SweepJob) and set(job.sweep.values) == set(values)
            if same and self._can_join(key) and not sweep_differences(job.settings, settings):
                return self._join(visitor, key)
        for entry in self.shelf.entries():
            own = entry.key == earlier and self.owns(visitor, entry.key) and not self.job(entry.key)
            if own and entry.settings and not sweep_differences(entry.settings, settings):
                self._require_room(settings, len({*values, *entry.summary["l_gp"]}))
                key = self._for_one(visitor, entry.key)
                return self._register(
                    visitor, key, SweepJob(settings, values, self.shelf.folder(key), self.pool)
                )
        require_free_place(self.host, self.shelf, visitor)
        self._require_room(settings, len(values))
        key = _new_key("sweep-")
        return self._register(visitor, key, SweepJob(settings, values, self.shelf.root / key, self.pool))

    def resume(self, visitor: str, key: str, draws: int | None = None) -> str:
        self._require_owner(visitor, key)
        if self.job(key):
            return self._join(visitor, key)
        stored = self.shelf.load(key)
        settings = stored.settings if draws is None else stored.settings.replace({"sampler.draws": draws})
        self._require_room(settings)
        key = key if draws is None else self._for_one(visitor, key)
        return self._register(visitor, key, take_up(self.shelf.folder(key), self.pool, draws))

    def set_paused(self, visitor: str, key: str, paused: bool) -> str:
        self._require_owner(visitor, key)
        if self.others_waiting(visitor, key):
            raise EnorError("Others are waiting for the same run, so it cannot be paused.")
        if (job := self.job(key)) and not self.is_stopping(key):
            self._require_taker(visitor, key)
            job.set_paused(paused)
        return key

    def stop(self, visitor: str, key: str) -> str:
        """If others wait for the same job it goes on, and the visitor keeps a stopped copy."""
        self._require_owner(visitor, key)
        if (job := self.job(key)) is None or self.is_stopping(key):
            return key
        if self.others_waiting(visitor, key):
            return self._split_off(visitor, key, job.run if isinstance(job, Job) else job.sweep)
        self._require_taker(visitor, key)
        self._takers[key] = set()
        job.stop()
        return key

    def rename(self, visitor: str, key: str, title: str) -> None:
        self._require_owner(visitor, key)
        if not 0 < len(title := title.strip()) <= _LONGEST_TITLE or not title.isprintable():
            raise EnorError(f"A name must be one line of 1 to {_LONGEST_TITLE} characters.")
        if self.host.shared:
            self.shelf.set_owner(key, visitor, title)
        else:
            self.shelf.set_title(key, title)

    def delete(self, visitor: str, key: str) -> None:
        self._require_owner(visitor, key)
        if visitor in self._takers.get(key, ()) and self.job(key):
            raise EnorError("That run is still going. Stop it first.")
        if self.host.shared and len(self.shelf.labels(key).owners) > 1:
            self.shelf.set_owner(key, visitor, None)
        else:
            self.shelf.delete(key)

    def on_a_worker(self, function: Callable[..., T], *arguments: Any) -> T:
        with self.pool.lane() as lane:
            result: T = lane.call(function, *arguments)
        return result

    def with_workers(self, function: Callable[..., T], *arguments: Any) -> T:
        """For a function whose last argument maps over tasks."""
        with self.pool.lane() as lane:
            return function(*arguments, lane.map)

    def warm_up(self) -> None:
        with contextlib.suppress(Stopped), self.pool.lane() as lane:
            for future in [lane.submit(task) for task in warm_up_tasks() * lane.workers]:
                future.exception()

    def stop_all(self) -> None:
        """Leave every run on disk as stopped, with its draws."""
        self.clerk.shutdown(cancel_futures=True)
        for job in self._jobs.values():
            job.stop()
        for job in self._jobs.values():
            job.wait()

    def _can_join(self, key: str) -> bool:
        return self.job(key) is not None and not self.is_stopping(key)

    def _join(self, visitor: str, key: str) -> str:
        if visitor not in self.shelf.labels(key).owners:
            require_free_place(self.host, self.shelf, visitor)
            self.shelf.set_owner(key, visitor)
        if job := self.job(key):
            self._takers[key].add(visitor)
            job.set_paused(False)
        return key

    def _register(self, visitor: str, key: str, job: Work) -> str:
        going = {name: other for name, other in self._jobs.items() if other.active}
        self._takers = {name: self._takers[name] for name in going} | {key: {visitor}}
        self._jobs = going | {key: job}
        if visitor not in self.shelf.labels(key).owners:
            self.shelf.set_owner(key, visitor)
        return key

    def _for_one(self, visitor: str, key: str) -> str:
        """Before a change that other owners did not ask for."""
        alone = not self.host.shared or len(self.shelf.labels(key).owners) < 2
        return key if alone else self._split_off(visitor, key, self.shelf.load(key))

    def _split_off(self, visitor: str, key: str, state: Run | Sweep) -> str:
        """Give the visitor a copy of their own, in place of their share in the original."""
        copy = self.shelf.root / _new_key("sweep-" if isinstance(state, Sweep) else "")
        if isinstance(state, Sweep):
            for l_gp, run in state.runs.items():
                shutil.copytree(run.folder, run_folder(copy, l_gp))
            save_sweep(replace(state, folder=copy, status="stopped"))
        else:
            status = {"status": "stopped"} if state.summary["status"] == "running" else {}
            run_files.write_settings(copy, state.settings)
            run_files.save(replace(state, folder=copy, summary=state.summary | status))
        self.shelf.set_owner(copy.name, visitor, self.shelf.labels(key).owners.get(visitor, ""))
        self.shelf.set_owner(key, visitor, None)
        self._takers.get(key, set()).discard(visitor)
        return copy.name

    def _require_owner(self, visitor: str, key: str) -> None:
        if not self.owns(visitor, key):
            raise EnorError("That run is not yours to change: you can watch, compare and download it.")

    def _require_taker(self, visitor: str, key: str) -> None:
        if not self.may_steer(visitor, key):
            raise EnorError("Another visitor has resumed this run, so only they can pause or stop it.")

    def _require_room(self, settings: Settings, runs: int = 1) -> None:
        going = (job for job in self._jobs.values() if job.active)
        require_room(self.host, self.shelf, going, settings, runs)

    def _is_whole(self, key: str) -> bool:
        try:
            return not self.job(key) and isinstance(self.shelf.load(key), Run)
        except EnorError:
            return False


def _new_key(prefix: str = "") -> str:
    return f"{prefix}{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(4)}"


@cache
def laboratory() -> Laboratory:
    host = Host.current()
    lab = Laboratory(host, WorkerPool(scheduler=host.scheduler, niceness=_WORKER_NICENESS))
    threading.Thread(target=lab.warm_up, daemon=True).start()
    return lab
