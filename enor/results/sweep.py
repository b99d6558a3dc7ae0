"""`Sweep`: runs that differ in l_gp alone, and their folder."""

import csv
import io
import warnings
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import xarray as xr

from enor.errors import RunFolderError, SettingsError
from enor.results import folder as files
from enor.results.advice import Advice, advice_text, advise_l_gp
from enor.results.checking import may_change_on_resuming
from enor.results.display import sweep_html
from enor.results.recommendations import recommend_l_gp
from enor.results.run import Run, load_run
from enor.results.scores_by_l_gp import sweep_scores, table_rows
from enor.settings import Settings, as_text, differences, earlier_defaults_in, scaled, scales_of
from enor.settings.inputs import found_from
from enor.settings.kinds import Numbers
from enor.settings.own_error import with_own_error_again
from enor.settings.values import stored_values

MAX_VALUES = 64
PAPER_DIVISORS = (0.5, 1, 2, 4, 8, 16, 32, 64, 128)
_VALUES = Numbers((), bounds=(0.01, 10_000), counts=(1, MAX_VALUES))


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """Runs that differ in l_gp alone. In a notebook it shows their scores, and which l_gp they favour.

    Attributes
    ----------
    folder : Path or None
        Where it is stored, if anywhere.
    settings : Settings
    values : tuple of float
        All its values of l_gp, ascending.
    runs : dict
        The finished `Run` of each l_gp.
    status : str
        "running", "finished", "stopped" or "failed"; `error` says why it failed.
    scores : xarray.Dataset
        Every score along `l_gp`, with its Monte Carlo error as `<score>_error`.
    advice : Advice or None
        The one `l_gp` to take, the `range` of values that do about as well, and the `reason`.
        It is None until a run has finished with a forecast.

    Examples
    --------
    >>> sweep.scores["packet_relative_crps"].dims
    ('l_gp', 'packet')
    >>> sweep.advice.l_gp in sweep.values
    True
    """

    folder: Path | None
    settings: Settings
    values: tuple[float, ...]
    runs: dict[float, Run]
    status: str
    error: str | None = None

    @cached_property
    def scores(self) -> xr.Dataset:
        return sweep_scores(self.runs)

    @cached_property
    def advice(self) -> Advice | None:
        return advise_l_gp(self.runs)

    def plot(self, name: str = "packet_crps") -> Any:
        """Draw a score against l_gp.

        Parameters
        ----------
        name : str, default "packet_crps"
            "packet_crps", "training_crps", "coverage", "velocity_error" or "sigma"; or "best", for
            the best l_gp of each wave.

        Returns
        -------
        holoviews.Overlay

        Examples
        --------
        >>> coverage = sweep.plot("coverage")
        """
        from enor.plots.by_name import sweep_plot  # HoloViews takes seconds to import

        return sweep_plot(name, self.scores, self.values)

    def to_csv(self) -> str:
        """Return the scores as the text of a CSV file, with a row for each l_gp.

        Examples
        --------
        >>> sweep.to_csv().split(",")[:2]
        ['l_gp', 'ln_sigma_gp']
        """
        rows, text = table_rows(self.runs, self.scores), io.StringIO()
        names = list(dict.fromkeys(name for row in rows for name in row))
        writer = csv.DictWriter(text, names or ["l_gp"], lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
        return text.getvalue()

    def save(self, folder: str | Path) -> "Sweep":
        """Write the sweep and its finished runs as a folder that `resume` and the dashboard can open.

        Parameters
        ----------
        folder : str or Path
            A new or empty folder.

        Returns
        -------
        Sweep
            The stored sweep.

        Examples
        --------
        >>> sweep.save("kept-sweep").folder.name
        'kept-sweep'
        """
        files.require_empty(folder := Path(folder))
        runs = {l_gp: run.save(run_folder(folder, l_gp)) for l_gp, run in self.runs.items()}
        stored = replace(self, folder=folder, runs=runs, status=self.status.replace("running", "stopped"))
        write_plan(stored)
        return stored

    def __repr__(self) -> str:
        place = "" if self.folder is None else f" in {self.folder}"
        return f"<Sweep{place}: {len(self.runs)} of {len(self.values)} runs>"

    def _repr_html_(self) -> str:
        state = f"{len(self.runs)} of {len(self.values)} runs are finished. {self.error or ''}".strip()
        summaries = {l_gp: run.summary for l_gp, run in self.runs.items()}
        answer = "" if self.advice is None else advice_text(self.advice, self.scores.attrs)
        return sweep_html(summaries, answer, recommend_l_gp(self.scores), state, self.folder)


def sweep_values(settings: Settings, values: Any = None) -> tuple[float, ...]:
    """Check values of l_gp against the settings. By default they are the paper's nine, 2L to L/128."""
    if settings["model.error"] == "additive":
        raise SettingsError("model.error must be embedded for a sweep: additive noise has no l_gp.")
    if values is None:
        values = [settings.number("bar.length") / divisor for divisor in PAPER_DIVISORS]
    if (scales := scales_of(settings)).is_si and isinstance(values, str | list | tuple):
        items = filter(str.strip, values.strip("[]() ").split(",")) if isinstance(values, str) else values
        values = [scaled("l_gp", item, scales, 1, 0) if isinstance(item, str) else item for item in items]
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


def sweep_differences(first: Settings, second: Settings) -> list[str]:
    """Return the keys, other than l_gp, that make two settings give different runs."""
    fixed = {"model.l_gp": first.number("bar.length")}
    return differences(first.replace(fixed), second.replace(fixed))


def run_folder(folder: Path, l_gp: float) -> Path:
    return folder / f"l_gp_{as_text(l_gp)}"


def is_sweep(folder: Path) -> bool:
    return files.holds(folder, files.SWEEP_PLAN)


def read_plan(folder: Path) -> dict[str, Any]:
    try:
        return files.read_summary(folder, files.SWEEP_PLAN, {"status": str, "l_gp": list, "settings": dict})
    except files.DamagedFile as error:
        raise RunFolderError(
            f"The sweep in {folder} is damaged: {files.SWEEP_PLAN} {error.fault}. "
            "Each of its runs can still be opened by its own folder."
        ) from None


def planned_settings(folder: Path, plan: dict[str, Any]) -> Settings:
    return Settings(found_from(folder, plan["settings"]))


def write_plan(sweep: Sweep) -> None:
    """Write the sweep's own two files, if it has a folder."""
    if sweep.folder is None:
        return
    plan = {
        "format_version": files.FORMAT_VERSION,
        "status": sweep.status,
        "error": sweep.error,
        "l_gp": sweep.values,
        "finished": len(sweep.runs),
        "settings": stored_values(sweep.settings),
    }
    if not (sweep.folder / files.RECORD).exists():
        files.write_record(sweep.folder, sweep.settings["data.record"])
    files.write_summary(sweep.folder / files.SWEEP_PLAN, plan)
    files.write_whole(sweep.folder / files.SWEEP_TABLE, sweep.to_csv().encode())


def load_sweep(folder: str | Path, *, error: Any = None, salvage: bool = False) -> Sweep:
    """Read a sweep's folder, finished or not, into memory. One with a damaged run is refused.

    Parameters
    ----------
    folder : str or Path
        As written by `sweep`, `Sweep.save`, `enor sweep` or the dashboard.
    error : callable or ErrorField, optional
        Your own, if the sweep was made with one. Only new predictions need it.
    salvage : bool, default False
        Leave out damaged runs, with a warning.

    Examples
    --------
    >>> enor.load_sweep(sweep.folder).values == sweep.values
    True
    """
    sweep, faults = sound_runs(Path(folder), error)
    for fault in faults:
        if not salvage:
            raise RunFolderError(f"{fault} `enor.load_sweep(folder, salvage=True)` leaves that run out.")
        warnings.warn(f"A run is left out. {fault}", stacklevel=2)
    return sweep


def sound_runs(folder: Path, error: Any = None) -> tuple[Sweep, list[str]]:
    """Return the sweep without its damaged runs, and what is wrong with each of those."""
    if not is_sweep(folder):
        if files.holds(folder, files.SUMMARY):
            raise RunFolderError(f"{folder} is one run, not a sweep. Open it with `enor.load_run`.")
        raise RunFolderError(f"{folder} is not a sweep's folder: it has no {files.SWEEP_PLAN}.")
    plan, runs, faults = read_plan(folder), {}, []
    try:
        settings = planned_settings(folder, plan)
        values = sweep_values(settings, plan["l_gp"])
    except SettingsError as fault:
        raise RunFolderError(f"The sweep in {folder} is damaged. {fault}") from None
    settings = with_own_error_again(settings, error)
    for l_gp in values:
        path = run_folder(folder, l_gp)
        try:
            if files.holds(path, files.SUMMARY) and _may_be_finished(path):
                run = load_run(path, error=error)
                _require_planned(run, settings.replace({"model.l_gp": l_gp}))
                if run.summary["status"] == "finished":
                    runs[l_gp] = run
        except RunFolderError as fault:
            faults.append(str(fault))
    status = "stopped" if plan["status"] == "finished" and len(runs) < len(values) else plan["status"]
    return Sweep(folder, settings, values, runs, status, plan.get("error")), faults


def _may_be_finished(folder: Path) -> bool:
    try:
        return bool(files.read_summary(folder)["status"] == "finished")
    except files.DamagedFile:
        return True


def _require_planned(run: Run, planned: Settings) -> None:
    """One run may have been extended since, but not replaced by another."""
    changed = differences(run.settings, planned.replace(earlier_defaults_in(run.settings, planned)))
    # Format 1 did not store its rules, and they are worked out for the plan and for each run apart.
    if keys := [key for key in changed if not may_change_on_resuming(key) and key != "model.rules"]:
        raise RunFolderError(
            f"The run in {run.folder} has another {keys[0]} than {files.SWEEP_PLAN} gives it. "
            "Move it away, and `enor resume` makes the right one."
        )
