"""One open page: its state, and what its buttons do. Its methods are called one at a time."""

import os
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from enor.errors import EnorError
from enor.jobs import Replay
from enor.results import Run
from enor.text.scales import Scales
from enor_app.reporting.descriptions import with_labels
from enor_app.server.host import Host
from enor_app.server.previews import subject_of
from enor_app.server.shared_work import Listener
from enor_app.session import edits
from enor_app.session.address import address_of, read_address
from enor_app.session.form import Form, Refusal
from enor_app.session.inputs import input_of_run
from enor_app.session.needs import Needs
from enor_app.session.results import Result, Results, Watched
from enor_app.session.state import TABS, State

_MOST_PROBLEMS = 3
_REPLAY_SECONDS = 0.4


class Question(NamedTuple):
    """What the Runs tab has asked, and about which runs."""

    action: str
    keys: tuple[str, ...]


class Visit:
    def __init__(self, host: Host, visitor: str, url: str, listener: Listener) -> None:
        self.host = host
        self.visitor = visitor
        self.page_url, _, query = url.partition("?")
        state, problems = read_address(host, query)
        self.form = Form(host, state.choices)
        self.view = state.view
        self.needs = Needs(host, listener)
        self.results = Results(self.needs, visitor)

        # None of the rest is in the address, and a reload forgets it.
        self.notice = (
            " ".join(["Part of the link was ignored.", *problems[:_MOST_PROBLEMS]]) if problems else ""
        )
        self.refusals: dict[str, Refusal] = {}  # of the boxes that are not settings
        self.unfolded: set[str] = set()
        self.ticked: list[str] = []
        self.question: Question | None = None
        self.plays: Counter[str] = Counter()  # how often a lesson has asked each player to play
        self.before: Result | None = None  # the last result with bands, of other settings
        self._latest: Result | None = None
        self._replay: tuple[str, Replay] | None = None

    @property
    def state(self) -> State:
        return State(self.form.choices, self.view)

    @property
    def upload(self) -> str:
        """The file that a new run or sweep is made from, if there is one."""
        given = self.form.choices.input
        return given.source if given and given.name else ""

    @property
    def file(self) -> str:
        """That file's own name."""
        given = self.form.choices.input
        return given.name if given else ""

    def in_words(self, message: str) -> str:
        """Name settings as the controls do, and leave out the paths of a shared server."""
        root = f"{self.host.runs.root}{os.sep}"
        return with_labels(message.replace(root, "") if self.host.options.shared else message)

    def show(self, **changes: Any) -> None:
        self.view = replace(self.view, **changes)

    def pick(self, **picks: str) -> None:
        merged = {**self.view.picks, **picks}
        self.show(picks={name: text for name, text in merged.items() if text})

    def go_to(self, query: str) -> None:
        """Take over the state of an address. The theme stays."""
        state, problems = read_address(self.host, query)
        self.form.replace_all(state.choices)
        self.view = replace(state.view, is_dark=self.view.is_dark)
        self.notice = " ".join(problems[:_MOST_PROBLEMS])
        self.forget_outline()

    def enter_tour(self) -> None:
        if not self.view.before_tour:
            view = replace(self.view, tab=TABS[0], lesson="", is_trying=False)
            self.show(before_tour=address_of(State(self.form.choices, view)))

    def leave_tour(self) -> None:
        self.go_to(self.view.before_tour)

    def forget_outline(self) -> None:
        self.before = self._latest = None

    def tracked(self) -> Watched | None:
        """Return the run that was last started or opened, whatever the controls say by now."""
        if self._replay is not None and self._replay[1].active:
            key, replay = self._replay
            self.needs.look_again(_REPLAY_SECONDS)
            return Watched(key, replay.result, replay)
        return self.results.watch(self.view.run)

    def result(self) -> Result:
        """Return the result of the controls' settings, and note what came before it."""
        result = self.results.of(self.form.settings, self.tracked())
        if not (result.watched and result.watched.is_replay):
            self._end_replay()
        if self._latest and subject_of(self._latest.settings) != subject_of(result.settings):
            self.before = self._latest
            self._latest = None
        if result.has_bands:
            self._latest = result
        if self.before and not _can_stand_beside(self.before, result):
            self.before = None
        return result

    def start(self) -> None:
        if not self.form.refusals:
            self._end_replay()
            key = self.host.jobs.start(self.visitor, self.form.settings, upload=self.upload, file=self.file)
            self.show(run=key)

    def apply_and_run(self, remedy: Mapping[str, Any], key: str) -> None:
        if list(remedy) == ["sampler.draws"] and self.host.jobs.owns(self.visitor, key):
            self.resume(key, remedy["sampler.draws"])
        else:
            self.form.change(remedy)
            self.start()

    def resume(self, key: str, draws: int | None = None) -> None:
        self.open(self.host.jobs.resume(self.visitor, key, draws))

    def open(self, key: str) -> None:
        """Take over the settings of a stored run or sweep, and show it."""
        job = self.host.jobs.job(key)
        stored = self.needs.hold(job.result if job else self.host.runs.load(key))
        self._end_replay()
        self.form.replace_all(edits.adopted(stored.settings, input_of_run(self.host, key, stored.settings)))
        if isinstance(stored, Run):
            self.show(run=key)
        else:
            self.show(sweep=key)
            self.pick(values="")

    def open_afresh(self, key: str, replay: bool = False) -> None:
        """Open a run with no outline of the last result, and perhaps play it back."""
        self.open(key)
        self.forget_outline()
        stored = self.host.runs.load(key) if replay and not self.host.jobs.job(key) else None
        if isinstance(stored, Run) and stored.summary["status"] == "finished":
            self._replay = key, Replay(stored)

    def may_control(self, watched: Watched) -> bool:
        jobs = self.host.jobs
        if watched.job is None or watched.is_replay:
            return watched.is_replay
        is_own = jobs.owns(self.visitor, watched.key) and jobs.may_control(self.visitor, watched.key)
        return is_own and not jobs.is_stopping(watched.key)

    def may_pause(self, watched: Watched) -> bool:
        return self.may_control(watched) and not self.host.jobs.others_waiting(self.visitor, watched.key)

    def set_paused(self, watched: Watched, is_paused: bool) -> None:
        if watched.is_replay:
            watched.job.paused = is_paused
        else:
            self.host.jobs.set_paused(self.visitor, watched.key, is_paused)

    def stop(self, watched: Watched) -> None:
        if watched.is_replay:
            self._end_replay()
            return
        key = self.host.jobs.stop(self.visitor, watched.key)  # a copy's, if others wait for the same job
        if watched.key == self.view.picks.get("other_run"):
            self.pick(other_run=key)
        elif isinstance(watched.result, Run):
            self.show(run=key)
        else:
            self.show(sweep=key)

    def require_valid_boxes(self) -> None:
        if self.form.refusals:
            raise EnorError(f"Mend {', '.join(self.form.refusals)} first.")

    def close(self) -> None:
        self._end_replay()
        self.needs.close()

    def _end_replay(self) -> None:
        if self._replay is not None:
            self._replay[1].stop()
            self._replay = None


def _can_stand_beside(before: Result, result: Result) -> bool:
    """Tell whether an outline says anything. One in other units would mislead."""
    if subject_of(before.settings) == subject_of(result.settings):
        return False
    return not result.data or Scales.of(before.data.attrs) == Scales.of(result.data.attrs)
