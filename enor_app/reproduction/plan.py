"""Which runs the reproduction needs, and where they are kept."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from enor.errors import RunFolderError
from enor.execution import WorkerPool
from enor.jobs import AnyJob, SweepJob, finished_run, start_or_resume
from enor.results import Run, Sweep, is_sweep, load_run, load_sweep
from enor.results import folder as files
from enor.settings import Settings

BARS = ("periodic", "random")
LONG, USUAL, SHORT, SHORTEST = 40.0, 10.0, 0.625, 0.15625  # the l_gp of the paper's figures
_MARK = "reproduction.json"
_FEW_PREDICTIONS = {"prediction.members": 100, "prediction.track_members": 0}
# Subchains that walk, as in the paper, and equally long chains, so that the samplers compare at equal cost.
_CHAINS = {"sampler": {"base": "random_walk", "draws": 400, "tune": 60, "subchain": 500}}
_RUNS: dict[str, tuple[str, dict[str, Any]]] = {
    "additive": ("default", {"model.error": "additive"}),
    "gamma-2": ("default", {"model.gamma": 2, "model.l_gp": LONG, "prediction.track_members": 0}),
    "single": ("default", {"sampler.method": "single"} | _FEW_PREDICTIONS),
    "paper": ("paper", _FEW_PREDICTIONS),
    "paper-quadratic": ("paper", _CHAINS | {"sampler.coarse": "quadratic"} | _FEW_PREDICTIONS),
}
_REDUCED = {
    "bar.length": 8,
    "model.ensemble": 4,
    "training": {"sources": [4, 10], "ramps": [1.05, 3.5], "window": 1},
    "sampler": {"chains": 4, "draws": 30, "tune": 20, "prior_draws": 20},
    "prediction": {"length": 40, "time": 30, "members": 10, "track_length": 40, "track_members": 2},
}


class Results(NamedTuple):
    """All the runs of one bar."""

    sweep: Sweep
    runs: dict[str, Run]


def prepare(folder: Path, reduced: bool) -> None:
    """Take a new folder, or one that holds the same reproduction."""
    if not files.holds(folder, _MARK):
        files.require_empty(folder)
        files.write_summary(folder / _MARK, {"format_version": files.FORMAT_VERSION, "reduced": reduced})
    if files.read_summary(folder, _MARK, {"reduced": bool})["reduced"] != reduced:
        raise RunFolderError(
            f"{folder} holds a reproduction made with{'out' * reduced} --reduced. Choose another folder."
        )


def jobs_left(folder: Path, reduced: bool, pool: WorkerPool) -> Iterator[tuple[str, Callable[[], AnyJob]]]:
    """Yield a name and a way to start it, for each part that is not finished."""

    def settings(bar: str, preset: str = "default", changes: dict[str, Any] | None = None) -> Settings:
        made = Settings({"bar.microstructure": bar}, preset=preset).replace(
            _CHAINS if preset == "default" else {}
        )
        made = made.replace(changes or {})
        return made.replace(_REDUCED) if reduced else made

    for bar in BARS:
        place = folder / bar / "sweep"
        if not is_sweep(place) or load_sweep(place).status != "finished":
            values = (LONG, USUAL, SHORT, SHORTEST) if reduced else None
            yield f"{bar} sweep", partial(SweepJob, settings(bar), values, place, pool)
        for name, recipe in _RUNS.items():
            if finished_run(place := folder / bar / name) is None:
                yield f"{bar} {name}", partial(start_or_resume, settings(bar, *recipe), place, pool)


def load_results(folder: Path) -> dict[str, Results]:
    return {
        bar: Results(
            load_sweep(folder / bar / "sweep"), {name: load_run(folder / bar / name) for name in _RUNS}
        )
        for bar in BARS
    }
