"""A visitor's choices, the earlier ones, and the edits that were refused.

An edit is accepted whole or changes nothing. A refused text stays in its box, with the reason beside it.
"""

import contextlib
from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from enor.errors import EnorError
from enor.settings import PARAMETERS, Settings, converted, preset_for
from enor_app.server.host import Host
from enor_app.session import edits
from enor_app.session.edits import L_GP
from enor_app.session.inputs import HINTS, examples, kind_of, read_input
from enor_app.session.state import Choices

_MOST_UNDONE = 50
_ALL_HINTS = [key for keys in HINTS.values() for key in keys]


class Refusal(NamedTuple):
    text: str
    reason: str


class RefusedFile(NamedTuple):
    """A file that could not be used. What the visitor says about it may help to read it."""

    source: str
    reason: str
    hints: Mapping[str, str]  # the text of each hint that has been asked for


class Form:
    def __init__(self, host: Host, choices: Choices) -> None:
        self.choices = choices
        self.refusals: dict[str, Refusal] = {}  # by setting
        self.refused_file: RefusedFile | None = None
        self._host = host
        self._earlier: deque[Choices] = deque(maxlen=_MOST_UNDONE)
        self._last_edited = ""

    @property
    def settings(self) -> Settings:
        return self.choices.settings

    @property
    def can_undo(self) -> bool:
        return bool(self._earlier or self.refusals)

    def text(self, key: str) -> str:
        return self.refusals[key].text if key in self.refusals else edits.box_text(self.settings, key)

    def enter(self, key: str, text: str) -> None:
        """Take the text of a setting's box or menu."""
        self.refusals.pop(key, None)
        if text == self.text(key):
            return
        try:
            self._change(key, edits.box_value(self.settings, key, text))
        except EnorError as error:
            self.refusals[key] = Refusal(text, str(error))

    def change(self, changes: Mapping[str, Any]) -> None:
        """Make changes that come from a slider or a button, and so have no text to keep."""
        self._accept(self._changed(converted(changes)), answered=list(changes))

    def choose_preset(self, name: str) -> None:
        if self._last_edited == "preset" and self._earlier[-1].preset == name:
            self._accept(self._earlier[-1], "preset")
        elif name != self.choices.preset:
            self._accept(edits.with_preset(self.choices, name), "preset")

    def set_inferred(self, is_inferred: bool) -> None:
        """Infer l_gp, or go back to the l_gp from before."""
        if is_inferred:
            self.change({L_GP: "infer"})
            return
        earlier = self._latest(
            lambda each: each.settings[L_GP] != "infer" and each.input == self.choices.input
        )
        fixed = earlier.settings if earlier else preset_for(self.choices.preset, self.settings)
        changed = self._changed({L_GP: fixed[L_GP]})
        self._accept(replace(changed, has_own_l_gp=bool(earlier and earlier.has_own_l_gp)), answered=[L_GP])

    def use_file(self, source: str, hints: Mapping[str, str] | None = None) -> None:
        """Read a new file. What was said of the last one does not hold for it."""
        hints = dict(hints or {})
        try:
            values = {key: PARAMETERS[key].default for key in _ALL_HINTS} | converted(hints)
            self.replace_all(edits.with_input(self.choices, read_input(self._host, source, values)))
        except EnorError as error:
            named = [key for key in HINTS[kind_of(source)] if key in str(error)]
            asked = {key: str(PARAMETERS[key].default) for key in named}
            self.refused_file = RefusedFile(source, str(error), asked | hints)

    def add_hint(self, key: str, text: str) -> None:
        """Try the refused file again, with what the visitor has said about it."""
        if refused := self.refused_file:
            self.use_file(refused.source, {**refused.hints, key: text})

    def leave_refused_file(self) -> None:
        self.refused_file = None

    def leave_record(self) -> None:
        earlier = self._latest(lambda each: not each.settings["data.record"])
        self.replace_all(edits.with_bar_of(self.choices, earlier or Choices("default", Settings())))

    def replace_all(self, choices: Choices) -> None:
        self.refused_file = None
        self._accept(choices)

    def undo(self) -> None:
        """Take back the refused texts if there are any, and else the last edit."""
        if self._earlier and not self.refusals:
            self.choices = self._earlier.pop()
        self.refusals = {}
        self._last_edited = ""

    def _change(self, key: str, value: Any) -> None:
        if self._last_edited == key and not self.refusals and self._is_as_before(key, value):
            self._accept(self._earlier[-1], key)
            return
        # A value that was refused for not fitting the others may fit this one.
        waiting = {}
        for other, refusal in self.refusals.items():
            with contextlib.suppress(EnorError):
                waiting[other] = edits.box_value(self.settings, other, refusal.text)
        if waiting:
            with contextlib.suppress(EnorError):
                self._accept(self._changed(waiting | {key: value}), answered=list(waiting))
                return
        self._accept(self._changed({key: value}), key, answered=[])

    def _is_as_before(self, key: str, value: Any) -> bool:
        """Tell whether this takes back the last edit. An l_gp that is typed always counts as chosen."""
        return key != L_GP and self._earlier[-1].settings[key] == value

    def _changed(self, changes: Mapping[str, Any]) -> Choices:
        choices = self.choices
        if choices.input and any(key in changes for key in _ALL_HINTS):
            hints = dict(self.settings) | dict(changes)
            choices = edits.with_input(choices, read_input(self._host, choices.input.source, hints))
        if changes.get("bar.microstructure") == "table" and not self.settings["bar.layers"]:
            earlier = self._latest(lambda each: bool(each.input and each.input.kind == "table"))
            table = earlier and earlier.input
            choices = edits.with_input(
                choices, table or read_input(self._host, min(examples()), self.settings)
            )
        return edits.with_changes(choices, changes)

    def _accept(self, choices: Choices, edited: str = "", answered: list[str] | None = None) -> None:
        """Take new choices. They do away with the `answered` refusals, which by default are all."""
        if choices != self.choices:
            self._earlier.append(self.choices)
            self._last_edited = edited
        has_same_input = choices.input == self.choices.input
        self.choices = choices
        # A box that is disabled or gone could not be mended.
        self.refusals = {
            key: refusal
            for key, refusal in self.refusals.items()
            if answered is not None and key not in answered
            if edits.can_be_set(self.settings, key) and (has_same_input or key not in _ALL_HINTS)
        }

    def _latest(self, suits: Callable[[Choices], bool]) -> Choices | None:
        return next(filter(suits, reversed(self._earlier)), None)
