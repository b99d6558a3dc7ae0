"""The buttons and the settings."""

from typing import Any

import panel_material_ui as mui

from enor.settings import PARAMETERS, preset_names
from enor.settings.declaration import SECTIONS
from enor.settings.values import preset_description
from enor_app.markup import caption, tag
from enor_app.views.controls import COMPACT, Control, control_for
from enor_app.views.layer_table import LayerTableView
from enor_app.views.parts import WIDE, Changes, View, box, html, row
from enor_app.views.sharing import Sharing
from enor_app.visit import Visit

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

    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._form_changed, self._run_changed = visit, Changes(), Changes()
        self._controls: dict[str, Control] = {}
        self._table: LayerTableView | None = None
        watch = visit.watch
        self._run = mui.Button(label="Run", variant="contained", on_click=lambda _: visit.start(), **WIDE)
        self._pause = mui.Button(
            label="Pause", variant="outlined", on_click=lambda _: watch.toggle_pause(), **WIDE
        )
        self._stop = mui.Button(label="Stop", variant="outlined", on_click=lambda _: watch.stop(), **WIDE)
        self._preset = mui.Select(
            label="Preset", options=preset_names(), value=visit.form.preset,
            description="Sets how the calibration is done; your bar and l_gp stay.", **COMPACT,
        )  # fmt: skip
        self._preset.param.watch(self._choose_preset, "value")
        self._preset_note, self._sharing = html(), Sharing(visit)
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
        form, watch, opened = self._visit.form, self._visit.watch, self._folds.active
        if 0 in opened and not self._advanced:
            self._fill_advanced()
        if 1 in opened:
            self._sharing.refresh()
        paused = watch.job is not None and watch.job.paused
        if self._run_changed(watch.controllable, watch.waiting, paused, watch.others_waiting, form.problem):
            self._run.disabled = (
                watch.waiting or (watch.controllable and not watch.replaying) or bool(form.problem)
            )
            self._pause.label = "Resume" if paused else "Pause"
            self._pause.disabled = not watch.controllable or watch.others_waiting > 0
            self._stop.disabled = not watch.controllable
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
                self._table = LayerTableView(self._visit)
                self._table_place.append(self._table)
            self._table.refresh()

    def _sections(self, sections: dict[str, list[list[str]]]) -> list[Any]:
        parts: list[Any] = []
        for title, rows in sections.items():
            parts.append(html(tag("h3", title, class_="heading")))
            for keys in rows:
                self._controls |= {key: control_for(self._visit, key) for key in keys}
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
        if event.new != self._visit.form.preset:
            self._visit.clear_problems()
            self._visit.form.choose_preset(event.new)
