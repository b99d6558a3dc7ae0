"""`Run`: all that is known of one calibration at one moment."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import xarray as xr

from enor.errors import RunFolderError
from enor.settings import Settings


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """The contents of a run folder. Parts that the run has not reached are None."""

    folder: Path
    settings: Settings
    summary: dict[str, Any]
    draws: xr.DataTree | None = None  # the groups of posterior.nc
    predictions: xr.Dataset | None = None

    def to_arviz(self) -> Any:
        """The draws in the installed ArviZ's own container."""
        import arviz  # slow to import, and needed by nothing else

        if self.draws is None:
            raise RunFolderError(f"The run in {self.folder} ended before it had any draws.")
        if arviz.__version__.startswith("0."):
            return arviz.InferenceData.from_datatree(self.draws)
        return self.draws

    def packet(self, omega: float) -> xr.Dataset:
        """A packet of frequency `omega` against its DNS, with bands and scores, from the stored draws."""
        from enor.runs.packets import packet_at

        return packet_at(self, omega)

    def __repr__(self) -> str:
        return f"<Run in {self.folder}: {self.summary['status']}>"
