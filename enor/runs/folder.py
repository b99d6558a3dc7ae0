"""Writing and reading a run folder. Every file is replaced whole, so a reader never sees half of one."""

import contextlib
import io
import json
import os
from pathlib import Path
from typing import Any

import xarray as xr

from enor.errors import RunFolderError, SettingsError
from enor.runs.run import Run
from enor.settings import Settings

FORMAT_VERSION = 1
SETTINGS, SUMMARY, POSTERIOR, PREDICTIONS = (
    "settings.toml",
    "summary.json",
    "posterior.nc",
    "predictions.nc",
)
_COMPRESS_ABOVE = 50_000  # values


def create(folder: Path, settings: Settings) -> None:
    """Claim a new or empty folder by writing the settings into it."""
    try:
        if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
            raise FileExistsError
        folder.mkdir(parents=True, exist_ok=True)
        with (folder / SETTINGS).open("x", encoding="utf-8") as file:
            file.write(settings.to_toml())
    except FileExistsError:
        raise RunFolderError(
            f"{folder} already holds something. Choose a new or empty folder."
        ) from None
    except OSError as error:
        raise RunFolderError(f"Cannot write to {folder}: {error.strerror}.") from None


def require_new_file(path: Path) -> None:
    if os.path.lexists(path):
        raise RunFolderError(f"{path} already exists. Choose a new name.")


def save(run: Run, saved: Run | None = None) -> None:
    """Write what differs from `saved`. The summary goes last, since it vouches for the rest."""
    if run.draws is not None and (saved is None or run.draws is not saved.draws):
        write_netcdf(run.folder / POSTERIOR, run.draws)
    if run.predictions is not None and (saved is None or run.predictions is not saved.predictions):
        write_netcdf(run.folder / PREDICTIONS, run.predictions)
    write_whole(
        run.folder / SUMMARY, json.dumps(run.summary, indent=2, allow_nan=False).encode() + b"\n"
    )


def write_netcdf(path: Path, data: xr.Dataset | xr.DataTree) -> None:
    encoding: dict[Any, Any] = {}
    if isinstance(data, xr.Dataset):
        large = [name for name, values in data.data_vars.items() if values.size > _COMPRESS_ABOVE]
        encoding = {name: {"zlib": True, "complevel": 1, "shuffle": True} for name in large}
    # Built in memory: HDF5 does not recover from a write that fails.
    write_whole(path, data.to_netcdf(engine="h5netcdf", encoding=encoding))


def write_whole(path: Path, content: bytes | memoryview) -> None:
    partial = path.with_name(f".{path.name}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    except OSError as error:
        with contextlib.suppress(OSError):
            partial.unlink()
        raise RunFolderError(f"Cannot write {path}: {error.strerror}.") from None


def load_run(folder: str | Path) -> Run:
    """Open a run folder, finished or not, reading everything into memory."""
    folder = Path(folder)
    summary = read_summary(folder)
    try:
        settings = Settings.from_file(folder / SETTINGS)
    except SettingsError as error:
        raise RunFolderError(f"The run in {folder} is damaged. {error}") from None
    needed = summary["status"] == "finished"
    draws = _read_netcdf(folder / POSTERIOR, xr.open_datatree, needed)
    return Run(
        folder,
        settings,
        summary,
        draws,
        _read_netcdf(folder / PREDICTIONS, xr.open_dataset, needed),
    )


def read_summary(folder: Path) -> dict[str, Any]:
    try:
        summary = json.loads((folder / SUMMARY).read_bytes())
        newer, _ = summary["format_version"] > FORMAT_VERSION, summary["status"]
    except (FileNotFoundError, NotADirectoryError):
        raise RunFolderError(f"{folder} is not a run folder: it has no {SUMMARY}.") from None
    except (OSError, ValueError, KeyError, TypeError):
        raise RunFolderError(f"The run in {folder} is damaged: {SUMMARY} cannot be read.") from None
    if newer:
        raise RunFolderError(
            f"The run in {folder} has format {summary['format_version']}, from a newer ENOR. Upgrade to open it."
        )
    return dict(summary)


def _read_netcdf(path: Path, opener: Any, needed: bool) -> Any:
    if not needed and not path.exists():
        return None
    try:
        with opener(io.BytesIO(path.read_bytes()), engine="h5netcdf") as data:
            return data.load()
    except (OSError, ValueError, KeyError, RuntimeError):
        raise RunFolderError(
            f"The run in {path.parent} is damaged: {path.name} cannot be read."
        ) from None
