"""One control for each declared setting, generated from its kind, label and help."""

import math
from typing import Any

import panel_material_ui as mui

from enor.results import PAPER_DIVISORS
from enor.settings import PARAMETERS, Choice, applies, as_text
from enor_app.session.session import Session
from enor_app.views.parts import View, box, row

COMPACT = {"size": "small", "sizing_mode": "stretch_width", "margin": 0}
_DIVISORS = PAPER_DIVISORS[::-1]


class Control(View):
    """A menu for a choice; otherwise a text box, read by the same code as `--set`."""

    def __init__(self, session: Session, key: str) -> None:
        super().__init__()
        self._session, self._key = session, key
        parameter = PARAMETERS[key]
        shared = {"label": parameter.label, "description": parameter.doc, "value": session.form.entries[key]}
        self._entry: Any
        if isinstance(parameter, Choice):
            self._entry = mui.Select(options=list(parameter.objects), **shared, **COMPACT)
        else:
            self._entry = mui.TextInput(**shared, **COMPACT)
        self._entry.param.watch(lambda event: self._enter(event.new), "value")
        self.layout = self._entry

    def refresh(self) -> None:
        entries = self._session.form.entries
        self._entry.param.update(value=entries[self._key], disabled=not applies(self._key, entries))
        if isinstance(self._entry, mui.TextInput):
            self._entry.error_state = self._key in self._session.form.faults

    def _enter(self, text: str) -> None:
        if text != self._session.form.entries[self._key]:
            self._session.enter({self._key: text})


class CorrelationLengthControl(Control):
    """Adds a slider over the paper's nine values, L/128 to 2L."""

    def __init__(self, session: Session, key: str) -> None:
        super().__init__(session, key)
        self._following, self._number = False, session.form.settings["bar.length"] / 2
        self._slider = mui.DiscreteSlider(
            label="l_gp", options=self._options(), value=self._nearest(), marks=True,
            sizing_mode="stretch_width", margin=(0, 8), size="small",
        )  # fmt: skip
        self._slider.param.watch(self._slide, "value")
        self._infer = mui.Checkbox(label="Infer", size="small", margin=0, width=84)
        self._infer.param.watch(self._tick, "value")
        self.layout = box("stack", self._slider, row("stack", self._entry, self._infer))

    def refresh(self) -> None:
        super().refresh()
        self._following = True
        l_gp, disabled = self._session.form.settings.number(self._key), self._entry.disabled
        self._number = self._number if l_gp == "infer" else l_gp
        options = self._options()
        if list(options) != list(self._slider.options):
            self._slider.options = options
        self._slider.param.update(value=self._nearest(), disabled=disabled or l_gp == "infer")
        self._infer.param.update(value=l_gp == "infer", disabled=disabled)
        self._following = False

    @property
    def _length(self) -> float:
        return float(self._session.form.settings["bar.length"])

    def _options(self) -> dict[str, float]:
        """Label the slider's stops. The one nearest to a freely entered value says what was entered."""
        labels = {}
        for divisor in _DIVISORS:
            name, value = {0.5: "2L", 1: "L"}.get(divisor, f"L/{divisor}"), self._length / divisor
            free = divisor == self._nearest() and not math.isclose(self._number, value)
            labels[f"{self._number:g}, near {name}" if free else f"{name} = {value:g}"] = divisor
        return labels

    def _nearest(self) -> float:
        return min(_DIVISORS, key=lambda divisor: abs(math.log(self._length / divisor / self._number)))

    def _slide(self, event: Any) -> None:
        if not self._following:
            self._enter(as_text(self._length / event.new))

    def _tick(self, event: Any) -> None:
        if not self._following:
            self._enter("infer" if event.new else as_text(self._number))


def control_for(session: Session, key: str) -> Control:
    return (CorrelationLengthControl if key == "model.l_gp" else Control)(session, key)
