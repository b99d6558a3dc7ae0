"""The one check of a run folder, through which every reader goes.

Each netCDF file has its own checksum, whose label names the settings that it was written under. The summary has
its own too, and lists the others'. It is written last, so while it says "running" a file may be newer than
the list, and its label then shows that it belongs. A writer says "running" before it replaces any result.
"""

import contextlib
import io
import math
import tomllib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import xarray as xr

from enor.errors import RunFolderError, SettingsError
from enor.inference.draws import draw_count
from enor.results import folder as files
from enor.results.folder import POSTERIOR, PREDICTIONS, RECORD, SETTINGS, SUMMARY
from enor.results.netcdf import dataset_in, tree_in
from enor.settings import Settings, differences, read_changes
from enor.settings.inputs import found_from
from enor.support.checksums import sha256, verified_checksum

_OF_LENGTH = ("sampler.draws", "sampler.stop")
_UNREADABLE, _MISMATCH = "cannot be read", "does not match its checksum"
_FOREIGN = "is not the one that this run saved"
_AT_ODDS = f"does not agree with {SUMMARY}, so one of them has changed"


def may_change_on_resuming(key: str) -> bool:
    return key in _OF_LENGTH or key.startswith("prediction.")


def check_run(folder: Path, *, quick: bool = False) -> "CheckedRun":
    """Check a folder, which may be in use. A `quick` check, for lists, leaves out the record and most decoding."""
    while True:
        before = _summary_bytes(folder)
        checked = CheckedRun(folder, quick)
        # A run that was resumed meanwhile has a new summary, and files that the former one does not list.
        is_going = checked.summary.get("status") == "running" and not checked.damage
        if is_going or _summary_bytes(folder) == before:
            return checked


class CheckedRun:
    """What is sound in a run folder, and what is wrong with the rest.

    Attributes
    ----------
    damage : dict
        A sentence for each file at fault, by its name.
    settings : Settings or None
        Those that made the draws, if the file of settings no longer has them.
    edited : Settings or None
        Those of that file, if it was edited in a way with which the run can be resumed.
    """

    def __init__(self, folder: Path, quick: bool) -> None:
        self.folder = folder
        self.damage: dict[str, str] = {}
        self.summary: dict[str, Any] = {}
        self.settings: Settings | None = None
        self.edited: Settings | None = None
        self.draws: xr.DataTree | None = None
        self.predictions: xr.Dataset | None = None
        self._listed: dict[str, str] = {}
        self._contents: dict[str, bytes] = {}
        self._digests: dict[str, str] = {}
        self._labels: dict[str, str] = {}

        self._read_summary()
        self._read_files()
        if not quick:
            self._read_record()
        self._match_with_summary([POSTERIOR, PREDICTIONS] if quick else [POSTERIOR, PREDICTIONS, RECORD])
        self._read_settings()
        if not quick or self.damage or (self._listed and not self._has_listed_settings):
            self._decode()
            self._match_figures()
            self._match_settings_with_draws()
        self._contents.clear()

    def whole(self) -> tuple[dict[str, Any], Settings]:
        """Return the summary and the settings of a run that is whole, and refuse any other."""
        if not self.summary and SUMMARY not in self.damage:
            hint = " If its start was interrupted, `enor resume` goes on." * self.can_resume
            raise RunFolderError(f"{self.folder} is not a run folder: it has no {SUMMARY}.{hint}")
        if self.damage or self.settings is None:
            raise self.refusal()
        return self.summary, self.settings

    @property
    def can_resume(self) -> bool:
        """Resuming makes anew what follows from the draws. It overwrites nothing else that is at fault."""
        mended = {SUMMARY, PREDICTIONS, *([SETTINGS] if self.edited else [])}
        return self.settings is not None and not any(
            (self.folder / name).exists() for name in self.damage.keys() - mended
        )

    def refusal(self) -> RunFolderError:
        words = [f"The run in {self.folder} is damaged.", *self.damage.values(), *self._remedies()]
        return RunFolderError(" ".join(words))

    def _remedies(self) -> Iterator[str]:
        if self.can_resume:
            yield (
                "Change it back, or `enor resume` goes on with it as it is."
                if self.edited
                else "`enor resume` mends that."
            )
        elif self.settings is not None:
            in_the_way = [name for name in (SETTINGS, POSTERIOR) if name in self.damage]
            if RECORD in self.damage:
                yield f"Put back a copy of {RECORD}."
            elif in_the_way == [SETTINGS]:
                yield "Change it back, or move it away: `enor resume` then restores it from the draws."
            else:
                yield f"Move {POSTERIOR} away, and `enor resume` samples again."
        if self.settings is not None:
            yield "`enor.load_run(folder, salvage=True)` gives what is sound."
        elif self.draws is not None:
            yield f"The draws in {POSTERIOR} can still be read with ArviZ."

    def _note(self, name: str, fault: str) -> None:
        self.damage.setdefault(name, f"{name} {fault}.")
        self._contents.pop(name, None)

    def _read_summary(self) -> None:
        if files.holds(self.folder, SUMMARY):  # a run that was killed at its start has none
            try:
                self.summary, self._listed = files.read_summary_and_checksums(self.folder)
            except files.DamagedFile as error:
                self._note(SUMMARY, error.fault)

    def _read_files(self) -> None:
        for name in (SETTINGS, POSTERIOR, PREDICTIONS):
            with self._reading(name):
                content = (self.folder / name).read_bytes()
                own = verified_checksum(io.BytesIO(content))
                self._labels[name], self._digests[name] = own or ("", sha256(content))
                self._contents[name] = content
        if not (self.summary or self.damage or self._digests.keys() - {PREDICTIONS}):
            raise RunFolderError(f"{self.folder} is not a run folder: it has no {SETTINGS}.")

    def _read_record(self) -> None:
        with self._reading(RECORD), (self.folder / RECORD).open("rb") as file:
            self._labels[RECORD], self._digests[RECORD] = verified_checksum(file) or ("", "")

    @contextlib.contextmanager
    def _reading(self, name: str) -> Iterator[None]:
        try:
            yield
        except (FileNotFoundError, NotADirectoryError):
            is_result = name in (POSTERIOR, PREDICTIONS)
            if name in self._listed or (is_result and self.summary.get("status") == "finished"):
                self._note(name, "is missing")
        except OSError as error:
            # Not damage, which resuming would overwrite.
            raise RunFolderError(f"Cannot read {self.folder / name}: {error.strerror}.") from None
        except ValueError:
            self._note(name, _MISMATCH)

    @property
    def _has_listed_settings(self) -> bool:
        listed = {self._listed.get(name) for name in (SETTINGS, files.FORMER_SETTINGS)} - {None}
        return self._digests.get(SETTINGS) in listed

    def _is_labelled(self, name: str, settings_digest: str | None) -> bool:
        return self._labels.get(name) == files.label(name, str(settings_digest))

    def _match_with_summary(self, names: list[str]) -> None:
        on_disk = self._digests.get(SETTINGS)
        if (
            self._listed
            and not self._has_listed_settings
            and self._is_labelled(POSTERIOR, on_disk)
            and self._listed.get(POSTERIOR) != self._digests[POSTERIOR]
        ):  # the settings and the draws agree against it
            self._note(SUMMARY, _FOREIGN)
            self.summary, self._listed = {}, {}
        if not self._listed:
            if not (self.summary or self._is_labelled(PREDICTIONS, on_disk)):  # nothing shows whose they are
                self._contents.pop(PREDICTIONS, None)
            return
        is_open = self.summary["status"] == "running"
        for name in names:
            if self._digests.get(name) in (None, self._listed.get(name)):
                continue
            if is_open and self._is_labelled(name, self._listed.get(SETTINGS)):
                continue
            if name in self._listed or is_open:
                self._note(name, _FOREIGN if self._labels[name] else _MISMATCH)
            else:  # left over from before a resume, which was about to remove it
                self._contents.pop(name, None)

    def _read_settings(self) -> None:
        if SETTINGS not in self._digests:
            self._note(SETTINGS, "is missing")
            return
        try:
            changes = read_changes(self.folder / SETTINGS)
            if "sampler.seed" not in changes:
                self._note(SETTINGS, "is incomplete")
            else:
                self.settings = Settings(changes)
        except SettingsError as error:
            if RECORD not in self.damage:
                self._note(SETTINGS, f"cannot be used: {str(error).removesuffix('.')}")

    def _decode(self) -> None:
        for name, content in list(self._contents.items()):
            try:
                if name == POSTERIOR:
                    self.draws = _draws_in(content, has_checksum=bool(self._labels[name]))
                elif name == PREDICTIONS:
                    self.predictions = _predictions_in(content)
            except MemoryError:
                raise
            except Exception:  # without a checksum, a damaged file makes HDF5 raise nearly anything
                self._note(name, _UNREADABLE)

    def _match_settings_with_draws(self) -> None:
        found = self.settings
        if self.draws is None:
            if found is not None and self._listed and not self._has_listed_settings:
                self._note(SETTINGS, "has changed since the run was saved")
                self.edited = found
            return
        text = self.draws["constant_data"].attrs["settings"]
        if found is not None and sha256(text.encode()) == self._digests[SETTINGS]:
            return
        made_with = self._settings_in(text)
        if found is None:
            self.settings = made_with
            return
        changed = differences(made_with, found) if made_with else ["data.record"]
        if faults := [key for key in changed if not self._is_from_resuming(key)]:
            key = min(faults, key=may_change_on_resuming)
            self.damage[SETTINGS] = f"{key} in {SETTINGS} is no longer what {POSTERIOR} was made with."
            self.settings, self.edited = made_with, found if may_change_on_resuming(key) else None

    def _settings_in(self, text: str) -> Settings | None:
        try:
            sections = tomllib.loads(text).items()
            values = {f"{section}.{key}": value for section, own in sections for key, value in own.items()}
            return Settings(found_from(self.folder, values))
        except (SettingsError, tomllib.TOMLDecodeError):
            return None

    def _is_from_resuming(self, key: str) -> bool:
        """A resumed run has its new settings before it has draws that name them."""
        if self._listed:
            return self._has_listed_settings and may_change_on_resuming(key)
        return key in _OF_LENGTH if self.summary.get("status") == "finished" else may_change_on_resuming(key)

    def _match_figures(self) -> None:
        """Before format 8, only its figures tie a summary to the other files."""
        if self._listed or self.summary.get("status") != "finished":
            return
        if self.draws is not None:
            posterior = self.draws["posterior"].to_dataset()
            means = [name for name in map(str, posterior) if name.startswith("ln_")]
            if draw_count(self.draws) != self.summary["draws"] or not self._has_means(posterior, means):
                self._note(POSTERIOR, _AT_ODDS)
                self.draws = None
        if self.predictions is not None and not self._has_means(self.predictions, ["training_crps"]):
            self._note(PREDICTIONS, _AT_ODDS)
            self.predictions = None

    def _has_means(self, data: xr.Dataset, names: list[str]) -> bool:
        return all(
            name in data and math.isclose(data[name].values.mean(), self.summary[name], rel_tol=1e-5)
            for name in names
            if isinstance(self.summary.get(name), float)
        )


def _summary_bytes(folder: Path) -> bytes | None:
    try:
        return (folder / SUMMARY).read_bytes()
    except OSError:
        return None


def _draws_in(content: bytes, has_checksum: bool) -> xr.DataTree:
    draws = tree_in(content)
    about = draws["constant_data"].attrs
    if not isinstance(about["settings"], str) or ("format_version" in about and not has_checksum):
        raise ValueError
    for group in ("posterior", "warmup_posterior"):
        if not draws[group].dataset["C"].values.any(axis=-1).all():  # no kernel is zero, but a lost block is
            raise ValueError
    return draws


def _predictions_in(content: bytes) -> xr.Dataset:
    predictions = dataset_in(content)
    if not predictions.data_vars:
        raise ValueError
    return predictions
