"""`Sweep`: runs that differ in l_gp alone, and their folder."""

import csv
import io
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from enor.errors import RunFolderError, SettingsError
from enor.runs import folder as files
from enor.runs.run import Run
from enor.runs.sweep_scores import sweep_scores, table_rows
from enor.settings import Settings
from enor.settings.kinds import Numbers, as_text

PLAN, TABLE = "sweep.json", "sweep.csv"
MAX_VALUES = 64
PAPER_DIVISORS = (0.5, 1, 2, 4, 8, 16, 32, 64, 128)
_VALUES = Numbers((), bounds=(0.01, 10_000), counts=(1, MAX_VALUES))


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    folder: Path
    settings: Settings
    values: tuple[float, ...]  # of l_gp, ascending
    runs: dict[float, Run]  # the finished ones
    status: str
    error: str | None = None

    @cached_property
    def scores(self) -> xr.Dataset:
        """Every score along `l_gp`, with its Monte Carlo error as `<score>_error`."""
        return sweep_scores(self.runs)

    def to_csv(self) -> str:
        rows, text = table_rows(self.runs, self.scores), io.StringIO()
        names = list(dict.fromkeys(name for row in rows for name in row))
        writer = csv.DictWriter(text, names or ["l_gp"], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue()

    def __repr__(self) -> str:
        return f"<Sweep in {self.folder}: {len(self.runs)} of {len(self.values)} runs>"


def sweep_values(settings: Settings, values: Any = None) -> tuple[float, ...]:
    """Checked against the settings; by default the paper's nine, 2L to L/128."""
    if settings["model.error"] == "additive":
        raise SettingsError("model.error must be embedded for a sweep: additive noise has no l_gp.")
    if values is None:
        values = [settings["bar.length"] / divisor for divisor in PAPER_DIVISORS]
    try:
        checked = _VALUES.convert(values)
    except (ValueError, OverflowError):
        shown = as_text(tuple(values) if isinstance(values, list) else values)[:60]
        raise SettingsError(
            f"--l-gp, the sweep's values, must be {_VALUES.allowed}, not {shown!r}."
        ) from None
    assert isinstance(checked, tuple)
    settings.replace({"model.l_gp": checked[0]})  # the shortest needs the most modes
    return checked


def coarse_to_fine(values: Iterable[float]) -> list[float]:
    """Both ends, and then always the value farthest from those before, so a curve takes shape early."""
    ordered = sorted(values, reverse=True)
    taken = [0]
    while len(taken) < len(ordered):
        taken.append(max(range(len(ordered)), key=lambda i: min(abs(i - j) for j in taken)))
    return [ordered[i] for i in taken]


def run_folder(folder: Path, l_gp: float) -> Path:
    return folder / f"l_gp_{as_text(l_gp)}"


def is_sweep(folder: Path) -> bool:
    return (folder / PLAN).is_file()


def read_plan(folder: Path) -> dict[str, Any]:
    return files.read_summary(folder, PLAN, {"status": str, "l_gp": list, "settings": dict})


def save_sweep(sweep: Sweep) -> None:
    plan = {
        "format_version": files.FORMAT_VERSION,
        "status": sweep.status,
        "error": sweep.error,
        "l_gp": sweep.values,
        "finished": len(sweep.runs),
        "settings": dict(sweep.settings),
    }
    files.write_json(sweep.folder / PLAN, plan)
    files.write_whole(sweep.folder / TABLE, sweep.to_csv().encode())


def load_sweep(folder: Path) -> Sweep:
    plan, runs = read_plan(folder), {}
    try:
        settings = Settings(plan["settings"])
        values = sweep_values(settings, plan["l_gp"])
    except SettingsError as error:
        raise RunFolderError(f"The sweep in {folder} is damaged. {error}") from None
    for l_gp in values:
        path = run_folder(folder, l_gp)
        if (path / files.SUMMARY).exists() and files.read_summary(path)["status"] == "finished":
            runs[l_gp] = files.load_run(path)
    status = "stopped" if plan["status"] == "finished" and len(runs) < len(values) else plan["status"]
    return Sweep(folder, settings, values, runs, status, plan.get("error"))
