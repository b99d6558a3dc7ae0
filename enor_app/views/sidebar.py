"""The buttons and the settings."""

from html import escape
from typing import Any

import panel as pn
import panel_material_ui as mui

from enor.settings import PARAMETERS, preset_names
from enor.settings.declaration import SECTIONS
from enor.settings.values import preset_description
from enor_app.views.controls import COMPACT, Control, control_for
from enor_app.views.parts import Changes, box, html, row
from enor_app.visit import Visit

# Rows of the settings that are always in view; every other declared one goes under Advanced.
_IN_VIEW = {
    "The bar": [["bar.microstructure"], ["bar.disorder", "bar.seed"]],
    "The model error": [["model.l_gp"]],
    "The sampler": [
        ["sampler.chains", "sampler.draws"],
        ["sampler.tune", "sampler.subchain"],
        ["sampler.seed"],
    ],
}


class Sidebar(pn.viewable.Viewer):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._changed = visit, Changes()
        self._controls: dict[str, Control] = {}
        wide = {"sizing_mode": "stretch_width", "margin": 0}
        self._run = mui.Button(
            label="Run", variant="contained", on_click=lambda _: visit.start(), **wide
        )
        self._pause = mui.Button(
            label="Pause", variant="outlined", on_click=self._toggle_pause, **wide
        )
        self._stop = mui.Button(label="Stop", variant="outlined", on_click=self._stop_job, **wide)
        self._preset = mui.Select(
            label="Preset", options=preset_names(), value=visit.preset,
            description="Sets how the calibration is done; your bar and l_gp stay.", **COMPACT,
        )  # fmt: skip
        self._preset.param.watch(self._choose_preset, "value")
        self._preset_note = html()
        self._advanced_rows = box("stack fields")
        advanced = mui.Accordion(
            ("Advanced", self._advanced_rows), elevation=0, sx=_PLAIN_ACCORDION, **wide
        )
        advanced.param.watch(self._fill_advanced, "active")
        self._layout = box(
            "stack fields sidebar",
            row("equal", self._run, self._pause, self._stop),
            html(),
            self._preset,
            self._preset_note,
            *self._sections(_IN_VIEW),
            advanced,
        )

    def __panel__(self) -> pn.Column:
        return self._layout

    def refresh(self) -> None:
        visit = self._visit
        paused = visit.job is not None and visit.job.paused
        if not self._changed(
            visit.entries, visit.preset, visit.running, paused, len(self._controls)
        ):
            return
        self._run.disabled = visit.running or bool(visit.settings_problem)
        self._pause.param.update(label="Resume" if paused else "Pause", disabled=not visit.running)
        self._stop.disabled = not visit.running
        self._preset.value = visit.preset
        self._preset_note.object = (
            f'<p class="caption">{escape(preset_description(visit.preset))}</p>'
        )
        for control in self._controls.values():
            control.refresh()

    def _sections(self, sections: dict[str, list[list[str]]]) -> list[Any]:
        parts: list[Any] = []
        for title, rows in sections.items():
            parts.append(html(f"<h3>{title}</h3>"))
            for keys in rows:
                self._controls |= {key: control_for(self._visit, key) for key in keys}
                parts.append(row("equal", *(self._controls[key] for key in keys)))
        return parts

    def _fill_advanced(self, event: Any) -> None:
        """Built on first opening, since most visitors never look."""
        rest = [key for key in PARAMETERS if key not in self._controls]
        if rest:
            self._advanced_rows[:] = self._sections(
                {
                    section.title: rows
                    for name, section in SECTIONS.items()
                    if (rows := [[key] for key in rest if key.startswith(name + ".")])
                }
            )

    def _choose_preset(self, event: Any) -> None:
        if event.new != self._visit.preset:
            self._visit.choose_preset(event.new)

    def _toggle_pause(self, event: Any) -> None:
        if (job := self._visit.job) is not None:
            (job.resume if job.paused else job.pause)()

    def _stop_job(self, event: Any) -> None:
        if self._visit.job is not None:
            self._visit.job.stop()


_PLAIN_ACCORDION = {
    "& .MuiAccordionSummary-root, & .MuiAccordionDetails-root": {"padding": 0},
    "& .MuiTypography-root": {"fontSize": "0.95rem"},
}
