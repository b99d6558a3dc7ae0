"""Embedded nonlocal operator regression.

The names in `__all__` are the public interface; all else may change. `algorithm.py` is the place
to start reading.
"""

from importlib import import_module
from threading import RLock
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from enor.api import calibrate, preview, pymc_model, resume, sweep
    from enor.errors import EnorError, SettingsError
    from enor.mlda.pymc_step import MLDA
    from enor.model.own_field import ErrorField
    from enor.results import Preview, Run, Sweep, load_run, load_sweep
    from enor.settings import Settings

__all__ = [
    "MLDA",
    "EnorError",
    "ErrorField",
    "Preview",
    "Run",
    "Settings",
    "SettingsError",
    "Sweep",
    "calibrate",
    "load_run",
    "load_sweep",
    "preview",
    "pymc_model",
    "resume",
    "sweep",
]

# Imported on first use: PyMC alone takes seconds, and workers and `--help` need none of it.
_HOMES = {
    "MLDA": "enor.mlda.pymc_step",
    "EnorError": "enor.errors",
    "ErrorField": "enor.model.own_field",
    "Run": "enor.results",
    "Settings": "enor.settings",
    "SettingsError": "enor.errors",
    "calibrate": "enor.api",
    "preview": "enor.api",
    "Preview": "enor.results",
    "resume": "enor.api",
    "sweep": "enor.api",
    "Sweep": "enor.results",
    "load_run": "enor.results",
    "load_sweep": "enor.results",
    "pymc_model": "enor.api",
}
_importing = RLock()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'enor' has no attribute {name!r}")
    with _importing:  # threads that import at once can each get half a module
        value = getattr(import_module(_HOMES[name]), name)
        if _HOMES[name] in ("enor.api", "enor.results"):
            import_module("enor.results.netcdf").import_netcdf_libraries()
    return value


def __dir__() -> list[str]:
    return list(__all__)
