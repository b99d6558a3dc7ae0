"""The folder of runs: what is in it, what each is called, and whose it is."""

import contextlib
import hashlib
import json
import re
import shutil
import threading
import time
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple
from weakref import WeakValueDictionary

from cachetools import cached

from enor.errors import EnorError, RunFolderError
from enor.results import (
    Run,
    Sweep,
    check_run,
    is_sweep,
    load_run,
    load_sweep,
    planned_settings,
    read_plan,
    run_folder,
)
from enor.results import folder as run_files
from enor.settings import OF_READING, Settings, applies
from enor_app.reporting.descriptions import main_choices
from enor_app.server.caching import cached_with_settings

EXAMPLES = Path(str(files("enor_assets"))) / "examples"
EXAMPLE = "example:"
LABELS = "labels.json"
LISTING_SECONDS = 2  # for which a listing is trusted; other processes write to the folder too
_MADE_BY_THE_PAGE = re.compile(r"(?:sweep-)?(\d{4})(\d\d)(\d\d)-(\d\d)(\d\d)(\d\d)-[0-9a-f]{8}")


class Labels(NamedTuple):
    """A run's title and owners. Owners are digests, so reading this file lets no one pose as them."""

    title: str = ""
    owners: dict[str, str] = {}  # noqa: RUF012  (each with their own title for the run, or none)
    upload: str = ""  # the file that its layers or its record were read from
    file: str = ""  # that file's own name

    def title_for(self, visitor: str) -> str:
        return self.owners.get(visitor) or self.title


class Entry(NamedTuple):
    key: str
    folder: Path
    labels: Labels
    stamp: tuple[int, ...]  # when its files were last written
    summary: dict[str, Any]  # for a sweep, its plan
    settings: Settings | None
    finished: dict[str, str]  # the keys of its finished runs, by their fingerprints
    problem: str = ""
    mendable: Settings | None = None  # its settings, if it has a problem that resuming puts right

    @property
    def is_sweep(self) -> bool:
        return "l_gp" in self.summary

    @property
    def is_example(self) -> bool:
        return self.key.startswith(EXAMPLE)

    @property
    def is_public(self) -> bool:
        """A visitor's run never is, even if its labels are damaged or still to be written."""
        return not (self.labels.owners or _MADE_BY_THE_PAGE.fullmatch(self.key))

    def title_for(self, visitor: str) -> str:
        """Return the name that the run was given, or else one from its file, its settings and its time."""
        made = _MADE_BY_THE_PAGE.fullmatch(self.key)
        if (title := self.labels.title_for(visitor)) or not (made and self.settings):
            return title or self.key
        when = "{}-{}-{} {}:{}:{}".format(*made.groups())
        return ", ".join([*main_choices(self.settings, self.is_sweep, self.labels.file), when])


class RunStore:
    """The stored runs. Visitors name them by keys, which are only ever compared with the folder's own listing."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._entries: dict[str, Entry] = {}
        self._listed_at = -float("inf")
        self._guard = threading.RLock()

    def entries(self, fresh: bool = False) -> list[Entry]:
        """Return the runs newest first, and the examples last."""
        if fresh or not self._entries or time.monotonic() > self._listed_at + LISTING_SECONDS:
            self._listed_at = time.monotonic()  # at once, so that other visitors do not wait for this listing
            with self._guard:
                folders = _folders_in(self.root) | _folders_in(EXAMPLES, EXAMPLE)
                self._entries = {
                    key: entry for key, folder in folders.items() if (entry := self._read(key, folder))
                }
        return sorted(
            self._entries.values(), key=lambda entry: 0 if entry.is_example else -max(entry.stamp[:2])
        )

    def refresh(self, key: str) -> None:
        """Look at a folder that this server has made or changed."""
        with self._guard:
            self.entries()
            entries = {name: entry for name, entry in self._entries.items() if name != key}
            if entry := self._read(key, self.root / key):
                entries[key] = entry
            self._entries = entries

    def folder(self, key: str) -> Path:
        name, _, inner = key.partition("/")
        if name not in self._entries:
            self.entries(fresh=True)
        entry = self._entries.get(name)
        found = entry and entry.folder
        if entry and inner:
            found = _folders_in(entry.folder).get(inner) if entry.is_sweep else None
        if found is None:
            raise RunFolderError("This server has no run of the name that the link gives.")
        return found

    def load(self, key: str) -> Run | Sweep:
        """Return one copy for all who hold it, so that what is computed from it can be shared too."""
        folder = self.folder(key)
        if key.startswith(EXAMPLE):
            return _load_example(folder)
        return _load(
            folder, _modified(folder / run_files.SUMMARY) or _modified(folder / run_files.SWEEP_PLAN)
        )

    def settings_to_resume(self, key: str) -> Settings:
        entry = self._entries.get(key)
        return entry.mendable if entry and entry.mendable else self.load(key).settings

    def labels(self, key: str) -> Labels:
        entry = self._entries.get(key.partition("/")[0])
        return entry.labels if entry else Labels()

    def title(self, key: str, visitor: str) -> str:
        entry = self._entries.get(key.partition("/")[0])
        return entry.title_for(visitor) if entry else key

    def set_owner(self, key: str, visitor: str, title: str | None = "") -> None:
        """Make the visitor an owner with this title for the run, or with None cease to be one."""
        owners = read_labels(self.folder(key)).owners | {visitor: title}
        self.relabel(key, owners={name: text for name, text in owners.items() if text is not None})

    def set_title(self, key: str, title: str) -> None:
        self.relabel(key, title=title, owners=dict.fromkeys(read_labels(self.folder(key)).owners, ""))

    def relabel(self, key: str, **changes: Any) -> None:
        with self._guard:
            folder = self.folder(key)
            labels = read_labels(folder)._replace(**changes)
            write_labels(folder, labels)
            # Not by `refresh`: two writes in one tick of a coarse clock have the same stamp.
            self._entries = self._entries | {key: self._entries[key]._replace(labels=labels)}

    def delete(self, key: str) -> None:
        folder = self.folder(key)
        if run_files.is_claimed(folder):
            raise RunFolderError("That run is still going. Stop it first.")
        try:
            folder.unlink() if folder.is_symlink() else shutil.rmtree(folder)
        except OSError as error:
            raise RunFolderError(f"The run could not be deleted: {error.strerror}.") from None
        self.refresh(key)

    def megabytes(self) -> float:
        total = 0
        for path in self.root.rglob("*"):
            with contextlib.suppress(OSError):  # a running job replaces its files
                total += path.stat().st_size
        return total / 1e6

    def _read(self, key: str, folder: Path) -> Entry | None:
        names = run_files.SETTINGS, run_files.SWEEP_PLAN, run_files.SUMMARY, LABELS
        stamp = tuple(
            _modified(folder / name) for name in (*names, run_files.POSTERIOR, run_files.PREDICTIONS)
        )
        if not any(stamp[:3]):
            return None
        known = self._entries.get(key)
        return known if known and known.stamp == stamp else _read_entry(key, folder, stamp)


@cached_with_settings
def fingerprint(settings: Settings) -> str:
    """Return the same text for all settings that give the same run."""
    used = [each for each in settings.items() if each[0] not in OF_READING and applies(each[0], settings)]
    return hashlib.sha256(repr(used).encode()).hexdigest()


@cached(WeakValueDictionary(), condition=threading.Condition())
def _load(folder: Path, modified: int) -> Run | Sweep:
    return load_sweep(folder) if is_sweep(folder) else load_run(folder)


@cached({}, condition=threading.Condition())
def _load_example(folder: Path) -> Run:
    """These stay in memory, since a whole class opens them one after the other."""
    return load_run(folder)


def read_labels(folder: Path) -> Labels:
    try:
        stored = json.loads((folder / LABELS).read_bytes())
        owners = {str(key): str(text) for key, text in stored["owners"].items()}
        return Labels(str(stored["title"]), owners, *(str(stored.get(key, "")) for key in ("upload", "file")))
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return Labels()


def write_labels(folder: Path, labels: Labels) -> None:
    run_files.write_json(folder / LABELS, labels._asdict())


def _read_entry(key: str, folder: Path, stamp: tuple[int, ...]) -> Entry:
    labels, mendable = read_labels(folder), None
    try:
        if is_sweep(folder):
            summary = read_plan(folder)
            settings = planned_settings(folder, summary)
            finished = {
                fingerprint(settings.replace({"model.l_gp": l_gp})): run_folder(Path(key), l_gp).as_posix()
                for l_gp in summary["l_gp"]
                if (run_folder(folder, l_gp) / run_files.SUMMARY).is_file()
            }
        else:
            checked = check_run(folder, quick=True)
            mendable = checked.settings if checked.can_resume else None
            summary, settings = checked.whole()
            finished = {fingerprint(settings): key} if summary["status"] == "finished" else {}
    except EnorError as error:
        return Entry(key, folder, labels, stamp, {}, None, {}, str(error), mendable)
    return Entry(key, folder, labels, stamp, summary, settings, finished)


def _folders_in(parent: Path, prefix: str = "") -> dict[str, Path]:
    try:
        found = [path for path in sorted(parent.iterdir()) if path.name.isprintable() and path.is_dir()]
    except OSError:
        return {}
    return {prefix + path.name: path for path in found if not path.name.startswith(EXAMPLE)}


def _modified(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0
