"""One visitor's state: their controls, their runs and what is on their screen."""

import os
from collections.abc import Callable, Mapping
from concurrent.futures import Executor, Future
from typing import Any

import param

from enor.previews import bar_preview
from enor.results import RECIPE, Run, Sweep
from enor.settings import differences
from enor_app.reporting.descriptions import with_labels
from enor_app.server.job_manager import JobManager
from enor_app.server.preview_cache import first_screen
from enor_app.session.background import LatestResult
from enor_app.session.downloads import Download
from enor_app.session.form import Form
from enor_app.session.link import query_string, read_link
from enor_app.session.run_tracker import RunTracker
from enor_app.session.scheduler import Scheduler, sentence_for
from enor_app.session.screen import Screen
from enor_app.session.uploads import Uploads

TABS = ("Overview", "Waves", "Diagnostics", "Fit", "l_gp", "Runs", "Learn")


class Session(param.Parameterized):
    """One open page. Views depend on its parameters and on those of its parts, and call its methods."""

    tab: Any = param.Selector(objects=list(TABS))
    lesson = param.String()
    task = param.String(doc="What the current lesson asks the visitor to try.")
    lesson_requests: Any = param.Dict({}, doc="What a lesson asks of a tab, until that tab has done it.")
    notice = param.String(doc="About the link or the last action.")
    working = param.Integer(doc="How many slow actions are under way.")
    page_url = param.String(doc="Where the browser has this page, without its query.")
    file: Any = param.Parameter(doc="The latest `Download` to hand over.")
    to_browser: Any = param.Dict({}, doc="The latest request that only the browser can carry out.")

    def __init__(self, manager: JobManager, arguments: Mapping[str, str], visitor: str) -> None:
        tab = arguments.get("tab")
        super().__init__(tab=tab if tab in TABS else TABS[0], lesson=arguments.get("lesson", ""))
        self.manager, self.visitor, self.scheduler = manager, visitor, Scheduler()
        self.scheduler.on_error = lambda sentence: self.param.update(notice=sentence)
        link = read_link(arguments)
        self._linked = {name: arguments.get(name) for name in ("run", "sweep")}
        has_settings = bool(link.changes) or "preset" in arguments or "controls" in arguments
        if self._linked["run"] and "data.record" in arguments and "data.record" not in link.changes:
            link, has_settings = (
                link._replace(changes={}, problems=[]),
                False,
            )  # the run's folder has the record
        is_bare = not has_settings and not any(self._linked.values())
        self.form = Form(RECIPE, first_screen()) if is_bare else Form(link.preset, link.changes)
        self.tracker, self.sweep = (
            RunTracker(manager, visitor, self.scheduler, kind) for kind in (Run, Sweep)
        )
        self.uploads = Uploads(manager, self.scheduler, self.form)
        self.screen = Screen(manager, visitor, self.scheduler, self.form, self.tracker)
        self.bar = LatestResult(self.scheduler, manager.background_threads, bar_preview)
        self.form.param.watch(lambda event: self.bar.request(event.new), "settings")
        self.bar.request(self.form.settings)
        if link.problems:
            self.notice = "Part of the link was ignored. " + " ".join(link.problems[:3])
        if key := self._linked["run"]:
            self.tracker.param.watch(self._fall_back, "problem")
            self.tracker.open(key, None if has_settings else self.restore_settings)
        else:
            self.screen.follow_controls()
        if key := self._linked["sweep"]:
            self.sweep.open(key)

    @property
    def problem(self) -> str:
        sources = self.uploads.problem, self.form.problem, self.tracker.problem, self.sweep.problem
        return (
            self.in_words(next(filter(None, sources), "")) or self.notice or self.in_words(self.bar.problem)
        )

    @property
    def departures(self) -> list[str]:
        """The settings in which the controls differ from the tracked run."""
        return differences(self.tracker.result.settings, self.form.settings) if self.tracker.result else []

    def in_words(self, message: str) -> str:
        """Name settings as the controls do, and leave out the paths of a shared server."""
        root = f"{self.manager.store.root}{os.sep}"
        return with_labels(message.replace(root, "") if self.manager.options.shared else message)

    def address(self, **more: str | None) -> str:
        trackers = {"run": self.tracker, "sweep": self.sweep}
        keys = {
            name: each.key or (self._linked[name] if each.waiting else None)
            for name, each in trackers.items()
        }
        # Without this, default controls beside another run would turn into that run's on a reload.
        own = "own" if self.departures else None
        return query_string(self.form.preset, self.form.settings, **keys, controls=own, **more)

    def enter(self, changes: Mapping[str, Any]) -> None:
        self.clear_problems()
        self.form.enter(changes)

    def clear_problems(self) -> None:
        self.notice = self.tracker.problem = self.sweep.problem = self.uploads.problem = ""

    def restore_settings(self) -> None:
        if self.tracker.result is not None:
            if self.departures:
                self.uploads.forget()
            self.form.adopt(self.tracker.result.settings)
            self.screen.show_tracked(keep_outline=True)

    def start(self) -> None:
        if not self.form.problem and not self.tracker.waiting:
            self.clear_problems()
            self.tracker.ask(self.manager.start, self.form.settings, then=self._show_started)

    def resume(self, key: str, draws: int | None = None) -> None:
        self.tracker.ask(self.manager.resume, key, draws, then=self.restore_settings)

    def open(self, key: str, replay: bool = False) -> None:
        def opened() -> None:
            self.restore_settings()
            self.screen.show_tracked()
            if replay:
                self.tracker.replay()

        self.clear_problems()
        self.tracker.open(key, opened)

    def in_background(
        self,
        function: Callable[..., Any],
        *arguments: Any,
        then: Callable[[Any], Any],
        on: Executor | None = None,
    ) -> None:
        """Do slow work in a thread. `then` gets its result in the page's turn; an error becomes the notice."""

        def collect(future: Future[Any]) -> None:
            self.working -= 1
            try:
                then(future.result())
            except Exception as error:
                self.notice = self.in_words(sentence_for(error))

        self.clear_problems()
        self.working += 1
        self.scheduler.when_done(
            (on or self.manager.background_threads).submit(function, *arguments), collect
        )

    def download(self, function: Callable[..., Download], *arguments: Any) -> None:
        self.in_background(function, *arguments, then=lambda file: self.param.update(file=file))

    def ask_browser(self, **request: Any) -> None:
        self.param.update(to_browser={})
        self.to_browser = request

    def close(self) -> None:
        for previewer in (self.screen.previewer, self.screen.published_previewer):
            previewer.cancel()

    def _show_started(self) -> None:
        if not self.departures:  # the controls may have moved on meanwhile
            self.screen.show_tracked(keep_outline=True)

    def _fall_back(self, event: Any) -> None:
        """Show the controls' result in place of a linked run that cannot be opened."""
        if event.new and self.tracker.result is None and not self.screen.follows_controls:
            self.screen.previewer.request(self.form.settings)
            self.screen.follows_controls = True
