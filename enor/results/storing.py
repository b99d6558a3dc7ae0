"""Writing a run's files in an order that leaves a sound folder at every moment. `checking.py` has the rules."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

from enor.errors import RunFolderError
from enor.results import folder as files
from enor.results.folder import POSTERIOR, PREDICTIONS, RECORD, SETTINGS, SUMMARY
from enor.settings import Settings
from enor.support.checksums import sha256, stated_checksum, with_checksum


def settings_digest(settings: Settings) -> str:
    return sha256(settings.to_toml().encode())


def write_result(path: Path, content: bytes, of_settings: str) -> None:
    files.write_whole(path, with_checksum(content, files.label(path.name, of_settings)))


def write_summary(folder: Path, summary: dict[str, Any], of_settings: str) -> None:
    checksums = {SETTINGS: of_settings} | _checksums(folder, (POSTERIOR, PREDICTIONS, RECORD))
    files.write_summary(folder / SUMMARY, summary, checksums)


def reopen(folder: Path, summary: dict[str, Any], settings: Settings, dropped: Collection[str]) -> None:
    """Give a checked folder the settings with which it goes on, and remove the results that are `dropped`."""
    _complete_record(folder, settings)
    if not files.holds(folder, SETTINGS):
        files.write_whole(folder / SETTINGS, settings.to_toml().encode())
    kept = [name for name in (POSTERIOR, PREDICTIONS, RECORD) if name not in dropped]
    former = _checksums(folder, [SETTINGS])[SETTINGS]
    checksums = {SETTINGS: settings_digest(settings), files.FORMER_SETTINGS: former} | _checksums(
        folder, kept
    )
    files.write_summary(folder / SUMMARY, summary | {"status": "stopped", "converged": False}, checksums)
    for name in dropped:
        files.remove(folder / name)
    files.write_whole(folder / SETTINGS, settings.to_toml().encode())


def _complete_record(folder: Path, settings: Settings) -> None:
    """Write a record that is missing, and give one from before format 8 its checksum."""
    if not (record := settings["data.record"]):
        return
    if not files.holds(folder, RECORD):
        files.write_record(folder, record)
        return
    with (folder / RECORD).open("rb") as file:
        if stated_checksum(file):
            return
    files.write_whole(folder / RECORD, with_checksum((folder / RECORD).read_bytes(), f"record {record}"))


def _checksums(folder: Path, names: Collection[str]) -> dict[str, str]:
    found = {}
    for name in names:
        try:
            with (folder / name).open("rb") as file:
                stated = stated_checksum(file)
                file.seek(0)
                found[name] = stated.digest if stated else sha256(file.read())
        except FileNotFoundError:
            continue
        except OSError as error:
            raise RunFolderError(f"Cannot read {folder / name}: {error.strerror}.") from None
    return found
