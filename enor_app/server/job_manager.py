"""The running jobs, and who may do what to which run."""

import contextlib
import secrets
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from enor.errors import EnorError
from enor.execution import Stopped, WorkerPool
from enor.jobs import AnyJob, Job, SweepJob, resume_job, warm_up_tasks
from enor.results import Run, Sweep, run_folder, sweep_differences
from enor.settings import Settings, differences
from enor_app.server.caching_executor import CachingExecutor
from enor_app.server.caps import require_free_place, require_room
from enor_app.server.options import ServerOptions
from enor_app.server.pacing import Pacing
from enor_app.server.preview_cache import PreviewCache, first_screen
from enor_app.server.run_store import EXAMPLE, Entry, RunStore

T = TypeVar("T")
_WORKER_NICENESS = 5  # the page comes first
_LONGEST_TITLE = 120
_WITH_L_GP = {"model.l_gp", "model.l_gp_bounds", "model.kl_energy"}


class JobManager:
    """All jobs of one server. Methods that change anything may be slow, so pages call them on `change_thread`."""

    def __init__(self, options: ServerOptions, pool: WorkerPool) -> None:
        self.options, self.pool, self.store = options, pool, RunStore(options.runs.resolve())
        self._jobs: dict[str, AnyJob] = {}
        self._followers: dict[str, set[str]] = {}  # who is waiting for each job
        self.change_thread = ThreadPoolExecutor(1, thread_name_prefix="enor-change")
        self.background_threads = ThreadPoolExecutor(8, thread_name_prefix="enor-background")
        # These mostly wait for the workers, where visitors take turns; so a whole class may have one each.
        self.waiting_threads = ThreadPoolExecutor(100, thread_name_prefix="enor-preview")
        self.shared_results, self.previews, self.pacing = CachingExecutor(), PreviewCache(), Pacing()
        self.uploaded: deque[Any] = deque(maxlen=8)  # recent records, so that a page can be reloaded

    def job(self, key: str) -> AnyJob | None:
        job = self._jobs.get(key)
        return job if job and job.active else None

    def others_waiting(self, visitor: str, key: str) -> int:
        followers = self._followers.get(key, set())
        return len(followers) - 1 if visitor in followers else 0

    def is_stopping(self, key: str) -> bool:
        return self._followers.get(key) == set()

    def owns(self, visitor: str, key: str) -> bool:
        if key.startswith(EXAMPLE) or "/" in key:
            return False
        return not self.options.shared or visitor in self.store.labels(key).owners

    def may_control(self, visitor: str, key: str) -> bool:
        """Tell whether the visitor may pause or stop a job. An owner may not if another has resumed it."""
        return not self.options.shared or visitor in self._followers.get(key, ())

    def entries(self, visitor: str) -> list[Entry]:
        """Return all but other visitors' runs."""
        return [
            entry
            for entry in self.store.entries()
            if not (self.options.shared and entry.labels.owners) or visitor in entry.labels.owners
        ]

    def sampled(self, visitor: str, settings: Settings) -> str | None:
        """Return the key of a finished run of these settings, alone or in a sweep, that the visitor can list."""
        runs = self._finished_runs(visitor, settings)
        return next(
            (key for key, own in runs if not differences(own, settings) and self._is_whole(key)), None
        )

    def sampled_lengths(self, visitor: str, settings: Settings) -> dict[float, str]:
        """Return the keys of such runs that differ from the settings in a fixed l_gp alone."""
        runs = reversed(list(self._finished_runs(visitor, settings)))
        fixed = ((key, own.number("model.l_gp")) for key, own in runs if own["model.l_gp"] != "infer")
        return {l_gp: key for key, l_gp in fixed if self._is_whole(key)}

    def start(self, visitor: str, settings: Settings, reuse: bool = False) -> str:
        """Start a run, or join one of the same settings that is going; on a shared server, also a finished one."""
        for key, job in list(self._jobs.items()):
            if isinstance(job, Job) and self._can_join(key) and not differences(job.settings, settings):
                return self._join(visitor, key)
        for entry in self.store.entries() if reuse or self.options.shared else []:
            done = entry.summary.get("status") == "finished" and not entry.is_sweep
            if (
                done
                and entry.settings
                and not differences(entry.settings, settings)
                and self._is_whole(entry.key)
            ):
                return self._join(visitor, entry.key) if entry.labels.owners else entry.key
        require_free_place(self.options, self.store, visitor)
        self._require_room(settings)
        key = _new_key()
        return self._register(visitor, key, Job.start(settings, self.store.root / key, self.pool))

    def sweep(self, visitor: str, settings: Settings, values: Sequence[float], earlier: str | None) -> str:
        """Start a sweep, or add to the visitor's `earlier` sweep if that has the same settings."""
        for key, job in list(self._jobs.items()):
            same = isinstance(job, SweepJob) and set(job.result.values) == set(values)
            if same and self._can_join(key) and not sweep_differences(job.settings, settings):
                return self._join(visitor, key)
        # The stored examples keep only part of their ensembles.
        keys = {
            l_gp: key
            for l_gp, key in self.sampled_lengths(visitor, settings).items()
            if not key.startswith(EXAMPLE)
        }
        runs = {l_gp: self.store.load_run(keys[l_gp]) for l_gp in values if l_gp in keys}
        finished = {l_gp: run for l_gp, run in runs.items() if run.settings["model.l_gp"] == l_gp}
        for entry in self.store.entries():
            own = entry.key == earlier and self.owns(visitor, entry.key) and not self.job(entry.key)
            if own and entry.settings and not sweep_differences(entry.settings, settings):
                self._require_room(settings, len({*values, *entry.summary["l_gp"]}))
                key = self._for_one(visitor, entry.key)
                return self._register(
                    visitor, key, SweepJob(settings, values, self.store.folder(key), self.pool, finished)
                )
        require_free_place(self.options, self.store, visitor)
        self._require_room(settings, len(values))
        key = _new_key("sweep-")
        return self._register(
            visitor, key, SweepJob(settings, values, self.store.root / key, self.pool, finished)
        )

    def resume(self, visitor: str, key: str, draws: int | None = None) -> str:
        self._require_owner(visitor, key)
        if self.job(key):
            return self._join(visitor, key)
        stored = self.store.load(key)
        settings = stored.settings if draws is None else stored.settings.replace({"sampler.draws": draws})
        self._require_room(settings)
        key = key if draws is None else self._for_one(visitor, key)
        return self._register(visitor, key, resume_job(self.store.folder(key), self.pool, draws))

    def set_paused(self, visitor: str, key: str, paused: bool) -> str:
        self._require_owner(visitor, key)
        if self.others_waiting(visitor, key):
            raise EnorError("Others are waiting for the same run, so it cannot be paused.")
        if (job := self.job(key)) and not self.is_stopping(key):
            self._require_follower(visitor, key)
            job.set_paused(paused)
        return key

    def stop(self, visitor: str, key: str) -> str:
        """Stop a job. If others wait for it, it goes on, and the visitor keeps a stopped copy."""
        self._require_owner(visitor, key)
        if (job := self.job(key)) is None or self.is_stopping(key):
            return key
        if self.others_waiting(visitor, key):
            return self._split_off(visitor, key, job.result)
        self._require_follower(visitor, key)
        self._followers[key] = set()
        job.stop()
        return key

    def rename(self, visitor: str, key: str, title: str) -> None:
        self._require_owner(visitor, key)
        if not 0 < len(title := title.strip()) <= _LONGEST_TITLE or not title.isprintable():
            raise EnorError(f"A name must be one line of 1 to {_LONGEST_TITLE} characters.")
        if self.options.shared:
            self.store.set_owner(key, visitor, title)
        else:
            self.store.set_title(key, title)

    def delete(self, visitor: str, key: str) -> None:
        self._require_owner(visitor, key)
        if visitor in self._followers.get(key, ()) and self.job(key):
            raise EnorError("That run is still going. Stop it first.")
        if self.options.shared and len(self.store.labels(key).owners) > 1:
            self.store.set_owner(key, visitor, None)
        else:
            self.store.delete(key)

    def on_a_worker(self, function: Callable[..., T], *arguments: Any) -> T:
        with self.pool.queue() as tasks:
            result: T = tasks.call(function, *arguments)
        return result

    def with_workers(self, function: Callable[..., T], *arguments: Any) -> T:
        """Call a function whose last argument maps its tasks over the workers."""
        with self.pool.queue() as tasks:
            return function(*arguments, tasks.map)

    def warm_up(self) -> None:
        with contextlib.suppress(Stopped), self.pool.queue(is_brief=True) as tasks:
            for future in [tasks.submit(task) for task in warm_up_tasks() * tasks.workers]:
                future.exception()
            # So that a visitor's first move of l_gp need not wait for the kernel's fit.
            for _ in self.previews.of(first_screen(), tasks.map):
                pass

    def stop_all(self) -> None:
        """Leave every run on disk as stopped, with its draws."""
        self.change_thread.shutdown(cancel_futures=True)
        for job in self._jobs.values():
            job.stop()
        for job in self._jobs.values():
            job.wait()

    def _finished_runs(self, visitor: str, like: Settings) -> Iterator[tuple[str, Settings]]:
        """List the runs that may be finished, and that differ from `like` in l_gp at most."""
        for entry in self.entries(visitor):
            own = entry.settings
            if own is None or set(differences(like, own)) - _WITH_L_GP or sweep_differences(own, like):
                continue
            if entry.is_sweep:
                for l_gp in entry.summary["l_gp"]:
                    yield run_folder(Path(entry.key), l_gp).as_posix(), own.replace({"model.l_gp": l_gp})
            elif entry.summary["status"] == "finished":
                yield entry.key, own

    def _can_join(self, key: str) -> bool:
        return self.job(key) is not None and not self.is_stopping(key)

    def _join(self, visitor: str, key: str) -> str:
        if visitor not in self.store.labels(key).owners:
            require_free_place(self.options, self.store, visitor)
            self.store.set_owner(key, visitor)
        if job := self.job(key):
            self._followers[key].add(visitor)
            job.set_paused(False)
        return key

    def _register(self, visitor: str, key: str, job: AnyJob) -> str:
        going = {name: other for name, other in self._jobs.items() if other.active}
        self._followers = {name: self._followers[name] for name in going} | {key: {visitor}}
        self._jobs = going | {key: job}
        if visitor not in self.store.labels(key).owners:
            self.store.set_owner(key, visitor)
        return key

    def _for_one(self, visitor: str, key: str) -> str:
        """Return a key that is the visitor's alone, before a change that other owners did not ask for."""
        alone = not self.options.shared or len(self.store.labels(key).owners) < 2
        return key if alone else self._split_off(visitor, key, self.store.load(key))

    def _split_off(self, visitor: str, key: str, state: Run | Sweep) -> str:
        """Give the visitor a copy of their own, in place of their share in the original."""
        copy = self.store.root / _new_key("sweep-" if isinstance(state, Sweep) else "")
        state.save(copy)
        self.store.set_owner(copy.name, visitor, self.store.labels(key).owners.get(visitor, ""))
        self.store.set_owner(key, visitor, None)
        self._followers.get(key, set()).discard(visitor)
        return copy.name

    def _require_owner(self, visitor: str, key: str) -> None:
        if not self.owns(visitor, key):
            raise EnorError("That run is not yours to change: you can watch, compare and download it.")

    def _require_follower(self, visitor: str, key: str) -> None:
        if not self.may_control(visitor, key):
            raise EnorError("Another visitor has resumed this run, so only they can pause or stop it.")

    def _require_room(self, settings: Settings, runs: int = 1) -> None:
        going = (job for job in self._jobs.values() if job.active)
        require_room(self.options, self.store, going, settings, runs)

    def _is_whole(self, key: str) -> bool:
        try:
            return not self.job(key) and self.store.load_run(key).summary["status"] == "finished"
        except EnorError:
            return False


def _new_key(prefix: str = "") -> str:
    return f"{prefix}{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(4)}"


@cache
def job_manager() -> JobManager:
    options = ServerOptions.current()
    manager = JobManager(options, WorkerPool(scheduler=options.scheduler, niceness=_WORKER_NICENESS))
    threading.Thread(target=manager.warm_up, daemon=True).start()
    return manager
