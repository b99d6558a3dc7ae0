"""The files of a run folder. Each is replaced whole, so a reader never sees half of one."""

import contextlib
import json
import os
import time
from pathlib import Path
from typing import Any

from filelock import BaseFileLock, Timeout

from enor.data.records import RECORD_FILE, Record
from enor.errors import RunFolderError, SettingsError
from enor.support.checksums import sha256
from enor.support.locks import lock_at

FORMAT_VERSION = 8
SETTINGS, SUMMARY = "settings.toml", "summary.json"
POSTERIOR, PREDICTIONS = "posterior.nc", "predictions.nc"
RECORD = RECORD_FILE
SWEEP_PLAN, SWEEP_TABLE = "sweep.json", "sweep.csv"
FORMER_SETTINGS = "former settings.toml"  # listed beside the new ones, while a resume replaces them
_LOCK = ".lock"
_CHECKSUMS, _FIRST_WITH_CHECKSUMS = "checksums", 8
_PAUSES_FOR_READERS = (0.02, 0.1, 0.3, 1, 2)  # seconds
_NEEDED = {"status": str, "seconds": int | float, "converged": bool, "draws": int}


class DamagedFile(RunFolderError):
    def __init__(self, path: Path, fault: str) -> None:
        super().__init__(path, fault)
        self.path, self.fault = path, fault

    def __str__(self) -> str:
        return f"The run in {self.path.parent} is damaged: {self.path.name} {self.fault}."


def claim_new(folder: Path, settings_text: str, record: Record | str) -> BaseFileLock:
    """Take a new or empty folder by writing the settings, and any record, into it."""
    require_empty(folder)
    lock = claim(folder)
    try:
        require_empty(folder)
        write_whole(folder / SETTINGS, settings_text.encode())
        write_record(folder, record)
    except RunFolderError:
        lock.release()
        raise
    return lock


def write_record(folder: Path, record: Record | str) -> None:
    if isinstance(record, Record):
        from enor.data.records.storage import record_bytes

        try:
            write_whole(folder / RECORD, record_bytes(record))
        except SettingsError as error:  # the stored record that it copies is damaged
            raise RunFolderError(str(error)) from None


def require_empty(folder: Path) -> None:
    if not is_empty(folder):
        hint = " To go on with it, use `enor resume`." if holds(folder, SETTINGS) else ""
        raise RunFolderError(f"{folder} already holds something. Choose a new or empty folder.{hint}")


def is_empty(folder: Path) -> bool:
    """Tell whether a folder is new or empty, but for what a start that was killed leaves behind."""
    try:
        return {path.name for path in folder.iterdir()} <= {_LOCK, f".{SETTINGS}.partial"}
    except FileNotFoundError:
        return not folder.is_symlink()
    except NotADirectoryError:
        return False
    except OSError as error:
        raise RunFolderError(f"Cannot read {folder}: {error.strerror}.") from None


def claim(folder: Path) -> BaseFileLock:
    """Take the sole right to write the folder. The system takes it back if the process dies."""
    lock = lock_at(folder / _LOCK)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(timeout=0.3)  # `is_claimed` may hold it for an instant
    except Timeout:
        raise RunFolderError(f"Another process is writing {folder}. Stop it, or wait for it.") from None
    except OSError as error:
        raise RunFolderError(f"Cannot write to {folder}: {error.strerror}.") from None
    return lock


def is_claimed(folder: Path) -> bool:
    try:
        if (folder / _LOCK).exists():
            with lock_at(folder / _LOCK).acquire(timeout=0):
                pass
    except OSError as error:
        return isinstance(error, Timeout)
    return False


def holds(folder: Path, name: str) -> bool:
    try:
        return (folder / name).is_file()
    except OSError as error:
        raise RunFolderError(f"Cannot read {folder}: {error.strerror}.") from None


def require_new_file(path: Path) -> None:
    if os.path.lexists(path):
        raise RunFolderError(f"{path} already exists. Choose a new name.")


def write_json(path: Path, content: Any) -> None:
    write_whole(path, json.dumps(content, indent=2, allow_nan=False).encode() + b"\n")


def write_whole(path: Path, content: bytes) -> None:
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # or a power cut could leave the new name on an empty file
        _replace(partial, path)
    except OSError as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise RunFolderError(f"Cannot write {path}: {error.strerror}.") from None


def remove(path: Path) -> None:
    try:
        path.unlink(missing_ok=True)
    except OSError as error:
        raise RunFolderError(f"Cannot remove {path}: {error.strerror}.") from None


def label(name: str, settings_digest: str) -> str:
    """Return what the checksum of the draws or of the predictions says of its file."""
    return f"{name} of settings {settings_digest}"


def write_summary(path: Path, summary: dict[str, Any], checksums: dict[str, str] | None = None) -> None:
    """Write a summary or a plan, with the checksums of other files and its own."""
    content = json.loads(json.dumps(summary | {_CHECKSUMS: checksums or {}}))
    content[_CHECKSUMS][path.name] = _digest_of(content)
    write_json(path, content)


def read_summary(folder: Path, name: str = SUMMARY, needed: dict[str, Any] = _NEEDED) -> dict[str, Any]:
    return read_summary_and_checksums(folder, name, needed)[0]


def read_summary_and_checksums(
    folder: Path, name: str = SUMMARY, needed: dict[str, Any] = _NEEDED
) -> tuple[dict[str, Any], dict[str, str]]:
    try:
        summary = json.loads((folder / name).read_bytes())
        if (version := summary["format_version"]) > FORMAT_VERSION:
            raise RunFolderError(
                f"The run in {folder} has format {version} in its {name}, from a newer ENOR. Upgrade to open it."
            )
        if not all(isinstance(summary[key], kind) for key, kind in needed.items()):
            raise TypeError
        has_checksums = version >= _FIRST_WITH_CHECKSUMS or _CHECKSUMS in summary
        if has_checksums and summary.get(_CHECKSUMS, {}).pop(name, None) != _digest_of(summary):
            raise DamagedFile(folder / name, "does not match its checksum")
    except (FileNotFoundError, NotADirectoryError):
        raise RunFolderError(f"{folder} is not a run folder: it has no {name}.") from None
    except OSError as error:
        raise RunFolderError(f"Cannot read {folder / name}: {error.strerror}.") from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        raise DamagedFile(folder / name, "cannot be read") from None
    checksums = summary.pop(_CHECKSUMS, {})
    return summary, checksums


def _digest_of(content: dict[str, Any]) -> str:
    """It is of the values, so that a tool which changes the ends of lines does no harm."""
    return sha256(json.dumps(content, sort_keys=True).encode())


def _replace(new: Path, path: Path) -> None:
    """Windows refuses to replace a file while anyone reads it, be it a page or a virus scanner."""
    for pause in _PAUSES_FOR_READERS:
        with contextlib.suppress(PermissionError):
            new.replace(path)
            return
        time.sleep(pause)
    new.replace(path)
