"""The buttons and the settings."""

from typing import Any

import panel_material_ui as mui

from enor.settings import OF_READING, PARAMETERS, SECTIONS, preset_description, preset_names, scales_of
from enor_app.reporting.markup import caption, tag
from enor_app.session.run_tracker import RunTracker
from enor_app.views.controls import COMPACT, Control, control_for
from enor_app.views.own_data import OwnData
from enor_app.views.parts import WIDE, View, box, html, redraws, row
from enor_app.views.sharing import Sharing

# Rows of the settings that are always in view; every other declared one goes under Advanced.
_IN_VIEW = {
    "The model error": [["model.error"], ["model.l_gp"]],
    "The bar": [["bar.microstructure", "bar.seed"], ["bar.disorder"], ["bar.e2"]],
    "The sampler": [
        ["sampler.method", "sampler.coarse"],
        ["sampler.base", "sampler.subchain"],
        ["sampler.chains", "sampler.tune"],
        ["sampler.stop", "sampler.draws"],
    ],
}
_STATE = "controllable", "waiting", "paused", "others_waiting", "key"
_BY_UPLOAD = (*OF_READING, "bar.layers", "bar.layer_units", "data.record")
_PLAIN_ACCORDION = {
    "& .MuiAccordionSummary-root, & .MuiAccordionDetails-root": {"padding": 0},
    "& .MuiAccordionSummary-root": {"minHeight": "36px"},
    "& .MuiAccordionSummary-content": {"margin": "4px 0"},
    "& .MuiTypography-root": {"fontSize": "0.95rem"},
}


class Sidebar(View):
    """What is folded away is built on first opening, since most visitors never look."""

    def build(self) -> None:
        session, self.sweep = self.session, self.session.sweep
        self._controls: dict[str, Control] = {}
        self._run = mui.Button(label="Run", variant="contained", on_click=lambda _: session.start(), **WIDE)
        self._pause = mui.Button(
            label="Pause", variant="outlined", on_click=lambda _: self._going().toggle_pause(), **WIDE
        )
        self._stop = mui.Button(
            label="Stop", variant="outlined", on_click=lambda _: self._going().stop(), **WIDE
        )
        self._preset = mui.Select(
            label="Preset", options=preset_names(), value=self.form.preset,
            description="Sets how the calibration is done. Your bar stays, as does an l_gp that you chose.",
            **COMPACT,
        )  # fmt: skip
        self._preset.param.watch(self._choose_preset, "value")
        self._preset_note, self._length_note = html(), html()
        self._advanced, self._sharing = box("stack fields"), box("")
        self.folds = mui.Accordion(
            ("Advanced", self._advanced),
            ("Save and share", self._sharing),
            elevation=0,
            sx=_PLAIN_ACCORDION,
            **WIDE,
        )
        buttons = row("equal", self._run, self._pause, self._stop, margin=(0, 0, 6, 0))
        error, bar, sampler = (self._section(*each) for each in _IN_VIEW.items())
        self.layout = box(
            "stack fields sidebar", buttons, self._preset, self._preset_note, *error, self._length_note,
            *bar, html(tag("h3", "Your own data", class_="heading")), OwnData(session), *sampler, self.folds,
        )  # fmt: skip

    @redraws(
        "form.problem",
        "screen.follows_controls",
        *(f"{each}.{name}" for each in ("tracker", "sweep") for name in _STATE),
    )
    def _show_buttons(self) -> None:
        tracker, going = self.tracker, self._going()
        is_running = tracker.controllable and not tracker.replaying and not self.session.departures
        self._run.disabled = tracker.waiting or is_running or bool(self.form.problem)
        can_pause = going.controllable and not going.others_waiting
        self._pause.param.update(label="Resume" if going.paused else "Pause", disabled=not can_pause)
        self._stop.disabled = not going.controllable

    @redraws("form.preset", "form.entries", "form.settings")
    def _show_form(self) -> None:
        form = self.form
        self._preset.value = form.preset
        self._preset_note.object = str(caption(preset_description(form.preset)))
        length = scales_of(form.settings).text(form.settings.number("bar.length"), 1, 0, 4)
        note = (
            "A short l_gp lets the model's error change from layer to layer; "
            f"a long one shifts the whole bar, of length L = {length}."
        )
        self._length_note.object = str(caption(note))

    @redraws("folds.active")
    def _fill_folds(self) -> None:
        if 0 in self.folds.active and not self._advanced:
            rest = [key for key in PARAMETERS if key not in self._controls and key not in _BY_UPLOAD]
            for name, section in SECTIONS.items():
                if rows := [[key] for key in rest if key.startswith(f"{name}.")]:
                    self._advanced.extend(self._section(section.title, rows))
        if 1 in self.folds.active and not self._sharing:
            self._sharing.append(Sharing(self.session))

    def _going(self) -> RunTracker:
        """Return what Pause and Stop act on: the run, or else a sweep."""
        return self.sweep if self.tracker.job is None else self.tracker

    def _section(self, title: str, rows: list[list[str]]) -> list[Any]:
        parts: list[Any] = [html(tag("h3", title, class_="heading"))]
        for keys in rows:
            self._controls |= {key: control_for(self.session, key) for key in keys}
            controls = [self._controls[key] for key in keys]
            parts.append(row("equal", *controls) if len(keys) > 1 else controls[0])
        return parts

    def _choose_preset(self, event: Any) -> None:
        if event.new != self.form.preset:
            self.session.clear_problems()
            self.form.choose_preset(event.new)
