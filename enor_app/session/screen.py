"""Which result is on a visitor's screen, and what is drawn beside it."""

from typing import Any

import param
import xarray as xr

from enor.plots import EMPTY
from enor.previews import previewed
from enor.results import Preview, Run, uses_recipe
from enor.settings import Settings, differences
from enor.units import Scales
from enor_app.server.job_manager import JobManager
from enor_app.session.form import Form
from enor_app.session.previewer import Previewer
from enor_app.session.run_tracker import RunTracker
from enor_app.session.scheduler import Scheduler, assign


class Screen(param.Parameterized):
    """The screen follows the controls, except that a run which was just opened or started stays until they move."""

    run: Any = param.Parameter(doc="The `Run` on screen, going or stored; None for a preview.")
    key: Any = param.String(None, doc="That run's key.")
    draws: Any = param.Parameter(doc="That run's draws.")
    data: Any = param.Parameter(EMPTY, doc="The predictions on screen.")
    before: Any = param.Parameter(EMPTY, doc="The last predictions with bands, of other settings.")
    published: Any = param.Parameter(EMPTY, doc="The published method's predictions for the same bar.")
    shows_published = param.Boolean()
    follows_controls = param.Boolean(doc="If not, it shows the tracker's run.")

    def __init__(
        self, manager: JobManager, visitor: str, scheduler: Scheduler, form: Form, tracker: RunTracker
    ) -> None:
        self.form, self.tracker, self._scheduler = form, tracker, scheduler
        self.previewer, self.published_previewer = (Previewer(manager, visitor, scheduler) for _ in range(2))
        self._subject: Settings | None = None
        self._earlier = self._banded = EMPTY
        self._published_subject: Settings | None = None
        super().__init__()

    @property
    def settings(self) -> Settings:
        return self.run.settings if self.run else self.form.settings

    @property
    def is_live(self) -> bool:
        """Whether the run on screen is being started, made or replayed."""
        return not self.follows_controls and self.tracker.busy

    @property
    def has_published(self) -> bool:
        """Whether the published method is another than the one on screen. It has no way to learn from a record."""
        return uses_recipe(self.settings) and not self.settings["data.record"]

    @property
    def why_empty(self) -> str:
        if self.data:
            return ""
        ended = self.run is not None and self.run.summary["status"] != "running"
        return (
            "Nothing to show: see the message above."
            if ended or self.previewer.problem
            else "Fitting the record…"
            if self.form.settings["data.record"]
            else "Simulating the bar…"
        )

    def show_tracked(self, keep_outline: bool = False) -> None:
        if not keep_outline:
            self._earlier = self._banded = EMPTY
        self.previewer.cancel()
        self.follows_controls = False
        self._update()

    @param.depends("form.settings", watch=True)
    def follow_controls(self) -> None:
        tracker, settings = self.tracker, self.form.settings
        if tracker.result is not None and not differences(tracker.result.settings, settings):
            return self.show_tracked(keep_outline=True)
        self.previewer.request(settings)
        self.follows_controls = True
        if tracker.replaying or not tracker.busy:
            tracker.close()
        return self._update()

    @param.depends("tracker.result", "previewer.result", "previewer.problem", watch=True)
    def _update(self) -> None:
        source = self.previewer if self.follows_controls else self.tracker
        result: Run | Preview | None = source.result
        run = result if isinstance(result, Run) else None
        values = {"run": run, "key": run and source.key, "draws": run and run.draws}
        if result is not None and result.predictions is not None:
            values |= self._with_outline(result.predictions, result.settings)
        elif self.previewer.problem or (result is not None and previewed(result.settings) != self._subject):
            values |= self._with_outline(EMPTY, self.form.settings)
        assign(self, **values)
        self._request_published()

    def _with_outline(self, data: xr.Dataset, settings: Settings) -> dict[str, Any]:
        if settings is not self._subject and (subject := previewed(settings)) != self._subject:
            self._subject, self._earlier, self._banded = subject, self._banded or self._earlier, EMPTY
        if any(
            each and Scales.of(each.attrs) != Scales.of(data.attrs)
            for each in (self._earlier, self._banded)
            if data
        ):
            self._earlier = self._banded = EMPTY  # an outline in other units would mislead
        if "kernel_band" not in data:
            return {"data": data, "before": self._banded or self._earlier}
        self._banded = data
        return {"data": data, "before": self._earlier}

    @param.depends("shows_published", watch=True)
    def _request_published(self) -> None:
        wanted = published_method(self.settings) if self.shows_published and self.has_published else None
        if wanted != self._published_subject:
            self._published_subject = wanted
            assign(self, published=EMPTY)
            if wanted is None:
                self.published_previewer.cancel()
            else:
                self.published_previewer.request(wanted)

    @param.depends("published_previewer.result", watch=True)
    def _show_published(self) -> None:
        if (result := self.published_previewer.result) is not None:
            assign(self, published=result.predictions or EMPTY)


def published_method(settings: Settings) -> Settings:
    """Return the paper's method on the same bar, with the same packets."""
    kept = ("prediction.packets", "prediction.time", "prediction.length", "grid.dx", "grid.dt")
    return Settings({key: value for key, value in settings.items() if key.startswith("bar.") or key in kept})
