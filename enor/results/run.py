"""`Run`: all that is known of one calibration at one moment, and reading it from a folder."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import xarray as xr

from enor.errors import EnorError, RunFolderError
from enor.execution import Mapper, map_here
from enor.inference.draws import draw_count
from enor.prediction.new_packets import packet_at
from enor.results import folder as files
from enor.results.checking import CheckedRun, check_run
from enor.results.display import run_html
from enor.results.exports import export_tables
from enor.results.lammps import lammps_files
from enor.results.netcdf import netcdf_bytes
from enor.results.own_drive import Places, as_drive, waves_in_units
from enor.results.stored_truth import with_truth_checked
from enor.results.storing import settings_digest, write_result, write_summary
from enor.results.summary import diagnostics_of, posterior_figures, prediction_figures
from enor.results.verdicts import Verdict, trust_verdict, verdict
from enor.settings import Settings, scales_of, what_was_read
from enor.settings.own_error import with_own_error_again
from enor.settings.translation import plan_for


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The results of one calibration. In a notebook it shows its verdict and its scores.

    Attributes
    ----------
    folder : Path or None
        Where it is stored, if anywhere.
    settings : Settings
    summary : dict
        Its status, convergence and scores, as in `summary.json`.
    draws : xarray.DataTree or None
        ArviZ's groups. `posterior` holds `C` (chain, draw, coefficient) and `ln_sigma_gp` (chain, draw).
    predictions : xarray.Dataset or None
        Exact curves, and the model's means, bands and scores, as in `predictions.nc`.

    Examples
    --------
    >>> run.draws["posterior"]["C"].dims
    ('chain', 'draw', 'coefficient')
    """

    folder: Path | None
    settings: Settings
    summary: dict[str, Any]
    draws: xr.DataTree | None = None
    predictions: xr.Dataset | None = None

    def plot(self, name: str, which: str | float | Sequence[str] | None = None) -> Any:
        """Draw one of the dashboard's plots.

        Parameters
        ----------
        name : str
            Of the predictions: "kernel", "group_velocity", "measured_velocity", "dispersion",
            "localisation", "packet", "training", "bar", and with an inferred l_gp "field" and "l_gp".
            With loss also "phase_velocity", "attenuation" and "damping". Of a wave record also "record" and "spectrum".
            Of the draws: "traces", "marginal", "information", "pair", "ranks", "autocorrelation"
            or "acceptance".
        which : optional
            For "packet", any frequency, or the number of a record's held-back window.
            For "training", a load such as "source k=10". For plots of
            the draws, a parameter such as "ln_sigma_gp" or "C3", or a list of them.

        Returns
        -------
        holoviews.Overlay or holoviews.Layout
            It shows itself in a notebook, and `holoviews.save` writes it to a file.

        Examples
        --------
        >>> kernel, packet = run.plot("kernel"), run.plot("packet", 1.5)
        >>> traces = run.plot("traces", ["ln_sigma_gp", "C0"])
        """
        from enor.plots.by_name import run_plot  # HoloViews takes seconds to import

        return run_plot(
            name, which, self.draws, self.predictions, plan_for(self.settings).sampling, self.packet
        )

    def packet(self, omega: float | str) -> xr.Dataset:
        """Predict a wave packet of any frequency from the stored draws, with no new sampling.

        Parameters
        ----------
        omega : float or str
            Its angular frequency in the model's units, or text with a unit, such as "50 kHz".

        Returns
        -------
        xarray.Dataset
            `packet_dns`, `packet_nor` and `packet_mean` (packet, x), `packet_band` (quantile, packet, x),
            and `packet_relative_crps` and `packet_coverage` (packet), for one packet.

        Examples
        --------
        >>> run.packet(1.5)["packet_mean"].dims
        ('packet', 'x')
        """
        packet = packet_at(plan_for(self.settings).predictor, _kept_draws(self), omega, map_here)
        return packet.assign_attrs(error=self.settings["model.error"])

    def export(self, folder: str | Path, *, lammps: bool = False) -> Path:
        """Write the draws, the kernels and the waves' speeds as CSV files, in SI units if the input had units.

        Parameters
        ----------
        folder : str or Path
            A new or empty folder.
        lammps : bool, default False
            Also write `in.lammps` and `data.lammps`, which run the mean kernel in LAMMPS. They leave out any loss.

        Returns
        -------
        Path
            The folder, with `draws.csv`, `kernel.csv`, `group_velocity.csv`, `phase_velocity.csv`,
            `attenuation.csv` and `about.json`; with loss also `damping.csv`.

        Examples
        --------
        >>> (run.export("exported") / "kernel.csv").read_text().splitlines()[0]
        'z,mean,q025,q975,plotted_mean,plotted_q025,plotted_q975'
        """
        contents = exported_files(self)
        if lammps:
            contents |= lammps_files(plan_for(self.settings).predictor, _kept_draws(self), self.predictions)
        files.require_empty(folder := Path(folder))
        for name, content in contents.items():
            files.write_whole(folder / name, content)
        return folder

    def predict(
        self,
        drive: Any,
        until: float | str,
        *,
        at: Places = None,
        quantity: str = "displacement",
        column: str | None = None,
        sensitivity: str | None = None,
    ) -> xr.Dataset:
        """Predict the waves that a given velocity of the left end sends into a long bar of this material.

        Plain numbers are in SI if the run's input had units, and otherwise in the units of its plots.

        Parameters
        ----------
        drive : str, Path or array of shape (samples, 2)
            Times and velocities: a text file, or their values. The end rests outside them.
        until : float or str
            The last time, such as 0.002 or "2 ms".
        at : float, str or a list of them, optional
            The distance of a gauge from the driven end, such as "120 mm".
        quantity : str, default "displacement"
            What the gauges read. The others are "velocity", "acceleration", "strain" and "stress".
        column : str, optional
            The heading or the number of the file's column that holds the drive.
        sensitivity : str, optional
            What that column's unit stands for, such as "125 mm/s/V".

        Returns
        -------
        xarray.Dataset
            The displacement `u` (member, time, x), and its `mean`, `q025` and `q975` (time, x).
            With `at`, the gauges' `signal` takes the place of `u`, and a bar has the `exact` one too.

        Examples
        --------
        >>> run.predict([[0, 0], [2, 1], [4, 0]], until=10)["u"].dims
        ('member', 'time', 'x')
        >>> run.predict([[0, 0], [2, 1], [4, 0]], until=10, at=3, quantity="stress")["exact"].dims
        ('time', 'x')
        """
        return prediction_for(self, as_drive(drive, column, sensitivity), until, map_here, at, quantity)

    def to_arviz(self) -> Any:
        """Return the draws in the installed ArviZ's own container.

        Examples
        --------
        >>> table = arviz.summary(run.to_arviz(), var_names="ln_sigma_gp")
        """
        import arviz  # slow to import, and needed by nothing else

        if self.draws is None:
            raise self._no_draws()
        return (
            arviz.InferenceData.from_datatree(self.draws)
            if arviz.__version__.startswith("0.")
            else self.draws
        )

    def save(self, folder: str | Path) -> "Run":
        """Write the run as a folder that `load_run`, `resume` and the dashboard can open.

        Parameters
        ----------
        folder : str or Path
            A new or empty folder.

        Returns
        -------
        Run
            The stored copy. A run that is still going goes on, and its copy has the status "stopped".

        Examples
        --------
        >>> run.save("kept").folder.name
        'kept'
        """
        stopped = {"status": "stopped"} if self.summary["status"] == "running" else {}
        stored = replace(self, folder=Path(folder), summary=self.summary | stopped)
        lock = files.claim_new(Path(folder), self.settings.to_toml(), self.settings["data.record"])
        try:
            write_results(stored)
        finally:
            lock.release()
        return stored

    def _no_draws(self) -> EnorError:
        return RunFolderError(f"The run{self._place} has no draws from after its burn-in.")

    @property
    def _place(self) -> str:
        return "" if self.folder is None else f" in {self.folder}"

    def __repr__(self) -> str:
        return f"<Run{self._place}: {self.summary['status']}>"

    def _repr_html_(self) -> str:
        going = Verdict(
            "neutral", "Unfinished", f"It has {self.summary['draws']} draws of each chain so far."
        )
        outcome = going if self.summary["status"] == "running" else verdict(self)
        return run_html(
            [outcome, trust_verdict(self.summary)], self.summary, self.folder, what_was_read(self.settings)
        )


def load_run(folder: str | Path, *, error: Any = None, salvage: bool = False) -> Run:
    """Read a run folder, finished or not, into memory. A damaged or edited one is refused.

    Parameters
    ----------
    folder : str or Path
        As written by `calibrate`, `Run.save`, `enor run` or the dashboard.
    error : callable or ErrorField, optional
        Your own, if the run was made with one. Only new predictions need it.
    salvage : bool, default False
        Return what is sound in a damaged folder, with a warning. Its settings are those that made its draws.
        If its draws, predictions or summary are lost, its status is "stopped".

    Examples
    --------
    >>> enor.load_run(run.folder).summary["status"]
    'finished'
    """
    folder = Path(folder)
    if files.holds(folder, files.SWEEP_PLAN):
        raise RunFolderError(f"{folder} is a sweep. Open it with `enor.load_sweep`, or name one of its runs.")
    checked = check_run(folder)
    if not salvage:
        checked.whole()
    elif checked.settings is None:
        raise checked.refusal()
    elif checked.damage:
        faults = " ".join(checked.damage.values())
        warnings.warn(f"Only what is sound was read from {folder}. {faults}", stacklevel=2)
    run = sound_part(checked)
    settings, predictions = with_own_error_again(run.settings, error), run.predictions
    if predictions is not None and run.summary["format_version"] < 3:
        predictions = predictions.assign_attrs(scales_of(settings).as_attributes())
    return Run(folder, settings, with_truth_checked(run.summary, settings), run.draws, predictions)


def sound_part(checked: CheckedRun) -> Run:
    """Return the run as far as its sound files tell. Its summary claims nothing of the others."""
    assert checked.settings is not None
    summary, draws, predictions = checked.summary, checked.draws, checked.predictions
    if not summary or checked.damage.keys() & {files.POSTERIOR, files.PREDICTIONS}:
        problem = plan_for(checked.settings).problem
        version = (
            files.FORMAT_VERSION if draws is None else draws["constant_data"].attrs.get("format_version", 1)
        )
        summary = {
            "format_version": summary.get("format_version", int(version)),
            "status": "stopped",
            "error": None,
            "seconds": summary.get("seconds", 0),
            **posterior_figures(problem, draws, diagnostics_of(problem, draws)),
            **prediction_figures(predictions),
            "converged": False,
        }
    return Run(checked.folder, checked.settings, summary, draws, predictions)


def exported_files(run: Run) -> dict[str, bytes]:
    about = {key: run.summary.get(key) for key in ("converged", "trust", "trust_reason")}
    about["input"] = what_was_read(run.settings)
    return export_tables(plan_for(run.settings).predictor, _kept_draws(run), run.predictions, about)


def prediction_for(
    run: Run, drive: Any, until: float | str, map_: Mapper, at: Places = None, quantity: str = "displacement"
) -> xr.Dataset:
    waves = waves_in_units(run.settings, _kept_draws(run), as_drive(drive), until, at, quantity, map_)
    return waves.assign_attrs(trust=str(run.summary.get("trust")))


def _kept_draws(run: Run) -> xr.DataTree:
    if run.draws is None or draw_count(run.draws) == 0:
        raise run._no_draws()
    return run.draws


def write_results(
    run: Run, written: Run | None = None, encode: Callable[[Any], bytes] = netcdf_bytes
) -> None:
    """Write what differs from `written`, if the run has a folder. The summary vouches for the rest, so is last."""
    if run.folder is None:
        return
    of_settings = settings_digest(run.settings)
    if run.draws is not None and (written is None or run.draws is not written.draws):
        write_result(run.folder / files.POSTERIOR, encode(run.draws), of_settings)
    if run.predictions is not None and (written is None or run.predictions is not written.predictions):
        write_result(run.folder / files.PREDICTIONS, encode(run.predictions), of_settings)
    write_summary(run.folder, run.summary, of_settings)
