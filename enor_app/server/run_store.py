"""The folder of runs: what is in it, what each is called, and whose it is."""

import contextlib
import json
import re
import shutil
import threading
from functools import cache, lru_cache
from importlib.resources import files
from pathlib import Path
from typing import Any, NamedTuple

from enor.errors import EnorError, RunFolderError
from enor.results import (
    Run,
    Sweep,
    is_sweep,
    load_run,
    load_sweep,
    planned_settings,
    read_plan,
    read_settings,
)
from enor.results import folder as run_files
from enor.settings import Settings
from enor_app.reporting.descriptions import main_choices

EXAMPLES, EXAMPLE = Path(str(files("enor_assets"))) / "examples", "example:"
LABELS = "labels.json"
_MADE_BY_THE_PAGE = re.compile(r"(?:sweep-)?\d{8}-(\d\d)(\d\d)(\d\d)-[0-9a-f]{8}")


class Labels(NamedTuple):
    """A run's title and owners. Owners are digests, so reading this file lets no one pose as them."""

    title: str = ""
    owners: dict[str, str] = {}  # noqa: RUF012  (each with their own title for the run, or none)

    def title_for(self, visitor: str) -> str:
        return self.owners.get(visitor) or self.title


class Entry(NamedTuple):
    key: str
    folder: Path
    labels: Labels
    modified: float
    summary: dict[str, Any]  # for a sweep, its plan
    settings: Settings | None
    problem: str = ""

    @property
    def is_sweep(self) -> bool:
        return "l_gp" in self.summary

    @property
    def is_example(self) -> bool:
        return self.key.startswith(EXAMPLE)

    def title_for(self, visitor: str) -> str:
        """Return the name that the run was given, or else one from its settings and its time."""
        made = _MADE_BY_THE_PAGE.fullmatch(self.key)
        if (title := self.labels.title_for(visitor)) or not (made and self.settings):
            return title or self.key
        return f"{', '.join(main_choices(self.settings, self.is_sweep))}, at {made[1]}:{made[2]}:{made[3]}"


class RunStore:
    """The stored runs. Visitors name them by keys, which are only ever compared with the folder's own listing."""

    def __init__(self, root: Path) -> None:
        self.root = root
        self._entries: dict[str, tuple[tuple[int, ...], Entry]] = {}
        self._guard = threading.Lock()

    def folder(self, key: str) -> Path:
        name, _, inner = key.partition("/")
        found = _folders_in(EXAMPLES if name.startswith(EXAMPLE) else self.root).get(
            name.removeprefix(EXAMPLE)
        )
        if found and inner:
            found = _folders_in(found).get(inner) if is_sweep(found) else None
        if found is None:
            raise RunFolderError("This server has no run of the name that the link gives.")
        return found

    def load(self, key: str) -> Run | Sweep:
        folder = self.folder(key)
        if key.startswith(EXAMPLE):
            return _load_example(folder)
        return load_sweep(folder) if is_sweep(folder) else load_run(folder)

    def load_run(self, key: str) -> Run:
        """Load a finished run. Recent ones are remembered, since a slider passes them again and again."""
        folder = self.folder(key)
        return (
            _load_example(folder)
            if key.startswith(EXAMPLE)
            else _load_finished(folder, _modified(folder / run_files.SUMMARY))
        )

    def entries(self) -> list[Entry]:
        """Return the runs newest first, and the examples last."""
        own = [self._entry(name, folder) for name, folder in _folders_in(self.root).items()]
        examples = [self._entry(EXAMPLE + name, folder) for name, folder in _folders_in(EXAMPLES).items()]
        found = [*sorted(filter(None, own), key=lambda entry: -entry.modified), *filter(None, examples)]
        self._entries = {key: known for key, known in list(self._entries.items()) if known[1] in found}
        return found

    def labels(self, key: str) -> Labels:
        try:
            return read_labels(self.folder(key.partition("/")[0]))
        except RunFolderError:
            return Labels()

    def set_owner(self, key: str, visitor: str, title: str | None = "") -> None:
        """Make the visitor an owner with this title for the run, or with None cease to be one."""
        with self._guard:
            labels = self.labels(key)
            owners = {
                name: text for name, text in (labels.owners | {visitor: title}).items() if text is not None
            }
            write_labels(self.folder(key), labels._replace(owners=owners))

    def set_title(self, key: str, title: str) -> None:
        with self._guard:
            write_labels(self.folder(key), Labels(title, dict.fromkeys(self.labels(key).owners, "")))

    def delete(self, key: str) -> None:
        folder = self.folder(key)
        if run_files.is_claimed(folder):
            raise RunFolderError("That run is still going. Stop it first.")
        try:
            folder.unlink() if folder.is_symlink() else shutil.rmtree(folder)
        except OSError as error:
            raise RunFolderError(f"The run could not be deleted: {error.strerror}.") from None

    def megabytes(self) -> float:
        total = 0
        for path in self.root.rglob("*"):
            with contextlib.suppress(OSError):  # a running job replaces its files
                total += path.stat().st_size
        return total / 1e6

    def _entry(self, key: str, folder: Path) -> Entry | None:
        stamp = tuple(
            _modified(folder / name)
            for name in (run_files.SETTINGS, run_files.SWEEP_PLAN, run_files.SUMMARY, LABELS)
        )
        if not any(stamp[:3]):
            return None
        if (known := self._entries.get(key)) is None or known[0] != stamp:
            known = self._entries[key] = stamp, _read_entry(key, folder, max(stamp[:2]) / 1e9)
        return known[1]


# One copy for all visitors, so that what is computed from it can be shared too.
_load_example = cache(load_run)


@lru_cache(maxsize=12)
def _load_finished(folder: Path, modified: int) -> Run:
    return load_run(folder)


def read_labels(folder: Path) -> Labels:
    try:
        stored = json.loads((folder / LABELS).read_bytes())
        return Labels(str(stored["title"]), {str(key): str(text) for key, text in stored["owners"].items()})
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return Labels()


def write_labels(folder: Path, labels: Labels) -> None:
    run_files.write_json(folder / LABELS, labels._asdict())


def _read_entry(key: str, folder: Path, modified: float) -> Entry:
    known = key, folder, read_labels(folder), modified
    try:
        if is_sweep(folder):
            return Entry(*known, plan := read_plan(folder), planned_settings(folder, plan))
        return Entry(*known, run_files.read_summary(folder), read_settings(folder))
    except EnorError as error:
        return Entry(*known, {}, None, str(error))


def _folders_in(parent: Path) -> dict[str, Path]:
    try:
        return {
            path.name: path for path in sorted(parent.iterdir()) if path.is_dir() and path.name.isprintable()
        }
    except OSError:
        return {}


def _modified(path: Path) -> int:
    try:
        return path.stat().st_mtime_ns
    except OSError:
        return 0
