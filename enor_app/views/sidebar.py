"""The buttons and the settings."""

from typing import Any

import panel_material_ui as mui

from enor.settings import PARAMETERS, SECTIONS, preset_description, preset_names
from enor_app.reporting.markup import caption, tag
from enor_app.session.session import Session
from enor_app.views.controls import COMPACT, Control, control_for
from enor_app.views.layer_table import LayerTableView
from enor_app.views.parts import WIDE, Changes, View, box, html, row
from enor_app.views.sharing import Sharing

# Rows of the settings that are always in view; every other declared one goes under Advanced.
_IN_VIEW = {
    "The bar": [["bar.microstructure"], ["bar.disorder", "bar.seed"]],
    "The model error": [["model.error"], ["model.l_gp"]],
    "The sampler": [
        ["sampler.method", "sampler.coarse"],
        ["sampler.chains", "sampler.draws"],
        ["sampler.tune", "sampler.subchain"],
    ],
}
_BY_UPLOAD = ("bar.table", "bar.layers", "bar.layer_units")
_PLAIN_ACCORDION = {
    "& .MuiAccordionSummary-root, & .MuiAccordionDetails-root": {"padding": 0},
    "& .MuiAccordionSummary-root": {"minHeight": "36px"},
    "& .MuiAccordionSummary-content": {"margin": "4px 0"},
    "& .MuiTypography-root": {"fontSize": "0.95rem"},
}


class Sidebar(View):
    """What is folded away is built on first opening, since most visitors never look."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._form_changed, self._run_changed = session, Changes(), Changes()
        self._controls: dict[str, Control] = {}
        self._table: LayerTableView | None = None
        tracker = session.tracker
        self._run = mui.Button(label="Run", variant="contained", on_click=lambda _: session.start(), **WIDE)
        self._pause = mui.Button(
            label="Pause", variant="outlined", on_click=lambda _: tracker.toggle_pause(), **WIDE
        )
        self._stop = mui.Button(label="Stop", variant="outlined", on_click=lambda _: tracker.stop(), **WIDE)
        self._preset = mui.Select(
            label="Preset", options=preset_names(), value=session.form.preset,
            description="Sets how the calibration is done. Your bar stays, as does an l_gp that you chose.",
            **COMPACT,
        )  # fmt: skip
        self._preset.param.watch(self._choose_preset, "value")
        self._preset_note, self._sharing = html(), Sharing(session)
        self._advanced, self._table_place = box("stack fields"), box("stack", visible=False)
        self._folds = mui.Accordion(
            ("Advanced", self._advanced),
            ("Save and share", self._sharing),
            elevation=0,
            sx=_PLAIN_ACCORDION,
            **WIDE,
        )
        heading, microstructure, *others = self._sections(_IN_VIEW)
        buttons = row("equal", self._run, self._pause, self._stop, margin=(0, 0, 6, 0))
        self.layout = box(
            "stack fields sidebar", buttons, self._preset, self._preset_note,
            heading, microstructure, self._table_place, *others, self._folds,
        )  # fmt: skip

    def refresh(self) -> None:
        form, tracker, opened = self._session.form, self._session.tracker, self._folds.active
        if 0 in opened and not self._advanced:
            self._fill_advanced()
        if 1 in opened:
            self._sharing.refresh()
        paused = tracker.job is not None and tracker.job.paused
        if self._run_changed(
            tracker.controllable, tracker.waiting, paused, tracker.others_waiting, form.problem
        ):
            self._run.disabled = (
                tracker.waiting or (tracker.controllable and not tracker.replaying) or bool(form.problem)
            )
            self._pause.label = "Resume" if paused else "Pause"
            self._pause.disabled = not tracker.controllable or tracker.others_waiting > 0
            self._stop.disabled = not tracker.controllable
        if self._form_changed(form.entries, form.preset, len(self._controls)):
            self._preset.value = form.preset
            self._preset_note.object = str(caption(preset_description(form.preset)))
            for control in self._controls.values():
                control.refresh()
            self._show_table(form.entries["bar.microstructure"] == "table")

    def _show_table(self, wanted: bool) -> None:
        self._table_place.visible = wanted
        if wanted:
            if self._table is None:
                self._table = LayerTableView(self._session)
                self._table_place.append(self._table)
            self._table.refresh()

    def _sections(self, sections: dict[str, list[list[str]]]) -> list[Any]:
        parts: list[Any] = []
        for title, rows in sections.items():
            parts.append(html(tag("h3", title, class_="heading")))
            for keys in rows:
                self._controls |= {key: control_for(self._session, key) for key in keys}
                controls = [self._controls[key] for key in keys]
                parts.append(row("equal", *controls) if len(keys) > 1 else controls[0])
        return parts

    def _fill_advanced(self) -> None:
        rest = [key for key in PARAMETERS if key not in self._controls and key not in _BY_UPLOAD]
        self._advanced[:] = self._sections(
            {
                section.title: [[key] for key in rest if key.startswith(f"{name}.")]
                for name, section in SECTIONS.items()
            }
        )

    def _choose_preset(self, event: Any) -> None:
        if event.new != self._session.form.preset:
            self._session.clear_problems()
            self._session.form.choose_preset(event.new)
