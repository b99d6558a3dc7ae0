"""Embedded nonlocal operator regression.

The names in `__all__` are the public interface. The subpackages are private and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from enor.calibration.pymc_model import pymc_model
    from enor.errors import EnorError, SettingsError
    from enor.mlda.pymc_step import MLDA
    from enor.runs.api import calibrate, resume, sweep
    from enor.runs.folder import load_run
    from enor.runs.run import Run
    from enor.runs.sweep import Sweep
    from enor.settings import Settings

__all__ = [
    "MLDA",
    "EnorError",
    "Run",
    "Settings",
    "SettingsError",
    "Sweep",
    "calibrate",
    "load_run",
    "pymc_model",
    "resume",
    "sweep",
]

# Imported on first use: PyMC alone takes seconds, and workers and `--help` need none of it.
_HOMES = {
    "MLDA": "enor.mlda.pymc_step",
    "EnorError": "enor.errors",
    "Run": "enor.runs.run",
    "Settings": "enor.settings",
    "SettingsError": "enor.errors",
    "calibrate": "enor.runs.api",
    "resume": "enor.runs.api",
    "sweep": "enor.runs.api",
    "Sweep": "enor.runs.sweep",
    "load_run": "enor.runs.folder",
    "pymc_model": "enor.calibration.pymc_model",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'enor' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return list(__all__)
