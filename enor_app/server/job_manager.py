"""The running jobs, and who may do what to which run."""

import secrets
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any, TypeVar, cast

from enor.errors import EnorError
from enor.execution import WorkerPool
from enor.jobs import AnyJob, Job, SweepJob, resume_job
from enor.results import Run, Sweep, sweep_differences
from enor.settings import Settings, differences
from enor_app.server.caps import require_free_place, require_room
from enor_app.server.options import ServerOptions
from enor_app.server.run_store import EXAMPLE, Entry, RunStore, fingerprint

Method = TypeVar("Method", bound=Callable[..., Any])
_LONGEST_TITLE = 120
_WITH_L_GP = {"model.l_gp", "model.l_gp_bounds", "model.kl_energy"}


def _one_at_a_time(change: Method) -> Method:
    @wraps(change)
    def guarded(manager: "JobManager", *arguments: Any, **options: Any) -> Any:
        with manager._changing:
            if manager._is_closed:
                raise EnorError("The server is shutting down.")
            return change(manager, *arguments, **options)

    return cast(Method, guarded)


class JobManager:
    """All jobs of one server. Any thread may call its methods."""

    def __init__(self, options: ServerOptions, pool: WorkerPool) -> None:
        self.options = options
        self.pool = pool
        self.store = RunStore(options.runs.resolve())
        self._jobs: dict[str, AnyJob] = {}
        self._followers: dict[str, set[str]] = {}  # who is waiting for each job
        self._changing = threading.Lock()
        self._is_closed = False

    def share(self) -> None:
        """From now on, give each visitor only their own runs."""
        self.options = replace(self.options, shared=True)

    def job(self, key: str) -> AnyJob | None:
        job = self._jobs.get(key)
        if job and not job.active:
            self.store.refresh(key)  # its summary has changed
            if self._changing.acquire(blocking=False):  # or else a later call forgets it
                if self._jobs.get(key) is job:
                    del self._jobs[key], self._followers[key]
                self._changing.release()
            return None
        return job

    def followed_by(self, visitor: str) -> list[str]:
        """Return the keys of the jobs that the visitor has started or joined, and that are still going."""
        return [key for key in list(self._jobs) if self.job(key) and visitor in self._followers.get(key, ())]

    def watchers(self) -> int:
        """Return how many visitors are waiting for jobs."""
        return sum(map(len, list(self._followers.values())))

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
        for key in list(self._jobs):
            self.job(key)  # one that has just ended is listed as it is now
        return [
            entry
            for entry in self.store.entries()
            if not self.options.shared or entry.is_public or visitor in entry.labels.owners
        ]

    def sampled(self, visitor: str, settings: Settings) -> tuple[str, Run] | None:
        """Return a finished run of these settings, alone or in a sweep, that the visitor can list; and its key."""
        return next(self._finished(self.entries(visitor), settings), None)

    def sampled_lengths(self, visitor: str, settings: Settings) -> dict[float, tuple[str, Run]]:
        """Return such runs that differ from the settings in a fixed l_gp alone."""
        found = {}
        for entry in reversed(self.entries(visitor)):
            own = entry.settings
            if (
                own is None
                or set(differences(settings, own)) - _WITH_L_GP
                or sweep_differences(own, settings)
            ):
                continue
            for key in entry.finished.values():
                if (run := self._whole_run(key)) and run.settings["model.l_gp"] != "infer":
                    found[run.settings.number("model.l_gp")] = key, run
        return found

    @_one_at_a_time
    def start(
        self, visitor: str, settings: Settings, reuse: bool = False, upload: str = "", file: str = ""
    ) -> str:
        """Start a run, or join one of the same settings that is going; on a shared server, also a finished one.

        `upload` names the file from which the settings have their layers or their record, and `file` is
        what the visitor calls it.
        """
        for key, job in list(self._jobs.items()):
            same = isinstance(job, Job) and not differences(job.settings, settings)
            if same and self._can_join(visitor, key, upload):
                return self._join(visitor, key)
        if reuse or self.options.shared:
            single_runs = [entry for entry in self.store.entries(fresh=True) if not entry.is_sweep]
            public = {entry.key for entry in single_runs if entry.is_public}
            usable = [e for e in single_runs if e.key in public or self._may_share(visitor, e.key, upload)]
            for key, _ in self._finished(usable, settings):
                return key if key in public else self._join(visitor, key)
        require_free_place(self.options, self.store, visitor)
        self._require_room(settings)
        key = _new_key()
        return self._register(
            visitor, key, Job.start(settings, self.store.root / key, self.pool), upload, file
        )

    @_one_at_a_time
    def sweep(
        self,
        visitor: str,
        settings: Settings,
        values: Sequence[float],
        earlier: str = "",
        upload: str = "",
        file: str = "",
    ) -> str:
        """Sweep just these values. If they include all of the visitor's `earlier` sweep, that one grows."""
        for key, job in list(self._jobs.items()):
            same = isinstance(job, SweepJob) and set(job.result.values) == set(values)
            if (
                same
                and self._can_join(visitor, key, upload)
                and not sweep_differences(job.settings, settings)
            ):
                return self._join(visitor, key)
        # The stored examples keep only part of their ensembles.
        finished = {
            l_gp: run
            for l_gp, (key, run) in self.sampled_lengths(visitor, settings).items()
            if not key.startswith(EXAMPLE) and run.settings["model.l_gp"] == l_gp
        }
        self._require_room(settings, len(values))
        if self._can_grow(visitor, earlier, settings, values):
            key = self._for_one(visitor, earlier)
        else:
            require_free_place(self.options, self.store, visitor)
            key = _new_key("sweep-")
        return self._register(
            visitor, key, SweepJob(settings, values, self.store.root / key, self.pool, finished), upload, file
        )

    @_one_at_a_time
    def resume(self, visitor: str, key: str, draws: int | None = None) -> str:
        self._require_owner(visitor, key)
        if self.job(key):
            return self._join(visitor, key)
        stored = self.store.settings_to_resume(key)
        settings = stored if draws is None else stored.replace({"sampler.draws": draws})
        self._require_room(settings)
        key = key if draws is None else self._for_one(visitor, key)
        return self._register(visitor, key, resume_job(self.store.folder(key), self.pool, draws))

    @_one_at_a_time
    def set_paused(self, visitor: str, key: str, paused: bool) -> str:
        self._require_owner(visitor, key)
        if self.others_waiting(visitor, key):
            raise EnorError("Others are waiting for the same run, so it cannot be paused.")
        if (job := self.job(key)) and not self.is_stopping(key):
            self._require_follower(visitor, key)
            job.set_paused(paused)
        return key

    @_one_at_a_time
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

    @_one_at_a_time
    def rename(self, visitor: str, key: str, title: str) -> None:
        self._require_owner(visitor, key)
        if not 0 < len(title := title.strip()) <= _LONGEST_TITLE or not title.isprintable():
            raise EnorError(f"A name must be one line of 1 to {_LONGEST_TITLE} characters.")
        if self.options.shared:
            self.store.set_owner(key, visitor, title)
        else:
            self.store.set_title(key, title)

    @_one_at_a_time
    def delete(self, visitor: str, key: str) -> None:
        self._require_owner(visitor, key)
        if visitor in self._followers.get(key, ()) and self.job(key):
            raise EnorError("That run is still going. Stop it first.")
        if self.options.shared and len(self.store.labels(key).owners) > 1:
            self.store.set_owner(key, visitor, None)
        else:
            self.store.delete(key)

    def stop_all(self) -> None:
        """Leave every run on disk as stopped, with its draws."""
        with self._changing:
            self._is_closed = True
            for job in self._jobs.values():
                job.stop()
            for job in self._jobs.values():
                job.wait()

    def _finished(self, entries: list[Entry], settings: Settings) -> Iterator[tuple[str, Run]]:
        wanted = fingerprint(settings)
        for entry in entries:
            if (key := entry.finished.get(wanted)) and (run := self._whole_run(key)):
                yield key, run

    def _whole_run(self, key: str) -> Run | None:
        try:
            run = None if self.job(key) else self.store.load(key)
        except EnorError:
            return None
        return run if isinstance(run, Run) and run.summary["status"] == "finished" else None

    def _can_grow(self, visitor: str, key: str, settings: Settings, values: Sequence[float]) -> bool:
        entry = next((entry for entry in self.store.entries() if entry.key == key), None)
        if not (entry and entry.settings and entry.is_sweep and self.owns(visitor, key)) or self.job(key):
            return False
        return set(entry.summary["l_gp"]) <= set(values) and not sweep_differences(entry.settings, settings)

    def _can_join(self, visitor: str, key: str, upload: str) -> bool:
        is_going = self.job(key) is not None and not self.is_stopping(key)
        return is_going and self._may_share(visitor, key, upload)

    def _may_share(self, visitor: str, key: str, upload: str) -> bool:
        """A run shows its owners the file that it was made from, so a new owner must have that very file."""
        return self.owns(visitor, key) or self.store.labels(key).upload == upload

    def _join(self, visitor: str, key: str) -> str:
        if visitor not in self.store.labels(key).owners:
            require_free_place(self.options, self.store, visitor)
            self.store.set_owner(key, visitor)
        if job := self.job(key):
            self._followers[key].add(visitor)
            job.set_paused(False)
        return key

    def _register(self, visitor: str, key: str, job: AnyJob, upload: str = "", file: str = "") -> str:
        self._followers[key] = {visitor}
        self._jobs[key] = job
        self.store.refresh(key)
        if upload and not self.store.labels(key).owners:
            self.store.relabel(key, upload=upload, file=file)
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
        labels = self.store.labels(key)
        self.store.relabel(copy.name, upload=labels.upload, file=labels.file)
        self.store.set_owner(copy.name, visitor, labels.owners.get(visitor, ""))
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


def _new_key(prefix: str = "") -> str:
    return f"{prefix}{time.strftime('%Y%m%d-%H%M%S')}-{secrets.token_hex(4)}"
