"""`Preview`: nearly a run's predictions, in a small part of its time."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import xarray as xr

from enor.errors import EnorError
from enor.execution import Mapper
from enor.results.display import preview_html
from enor.results.near_mode import sketches
from enor.results.summary import prediction_figures
from enor.settings import Settings, require_resolvable
from enor.settings.translation import plan_for


@dataclass(frozen=True, eq=False, repr=False)
class Preview:
    """The bands at one point near the posterior's mode, from a small ensemble. Nothing was sampled.

    Attributes
    ----------
    settings : Settings
    summary : dict
        Its scores, under the names that a run has: `ln_sigma_gp`, `training_crps`,
        `packet_relative_crps` and others.
    predictions : xarray.Dataset
        Exact curves, and the model's means, bands and scores, as a run's.

    Examples
    --------
    >>> list(enor.preview(settings).summary["packet_relative_crps"])
    ['2.0', '3.9']
    """

    settings: Settings
    summary: dict[str, Any]
    predictions: xr.Dataset

    def plot(self, name: str, which: str | float | None = None) -> Any:
        """Draw one of a run's plots of predictions.

        Parameters
        ----------
        name : str
            Such as "kernel", "group_velocity", "packet" or "training".
        which : optional
            For "packet", one of the frequencies in the settings. For "training", a load.

        Returns
        -------
        holoviews.Overlay

        Examples
        --------
        >>> packet = enor.preview(settings).plot("packet", 3.9)
        """
        from enor.plots.by_name import run_plot  # HoloViews takes seconds to import

        return run_plot(name, which, None, self.predictions, plan_for(self.settings).sampling, _no_new_packet)

    def __repr__(self) -> str:
        return f"<Preview: {self.summary['realisations']} realisations, not sampled>"

    def _repr_html_(self) -> str:
        return preview_html(self.summary)


def previews_of(settings: Settings, map_: Mapper) -> Iterator[Preview]:
    """Yield ever sharper previews. The last has the status "preview", and those before it "running"."""
    require_resolvable(settings)
    for predictions, ln_values, is_final in sketches(plan_for(settings), map_):
        summary = {"status": "preview" if is_final else "running", "ln_sigma_gp": None, **ln_values}
        yield Preview(settings, summary | prediction_figures(predictions), predictions)


def _no_new_packet(omega: float) -> xr.Dataset:
    raise EnorError(f"This preview has no packet at ω = {omega!r}. Add it to prediction.packets.")
