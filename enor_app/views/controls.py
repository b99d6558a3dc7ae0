"""One control for each declared setting, generated from its kind, label and help."""

import contextlib
import math
from typing import Any

import panel_material_ui as mui

from enor.results import PAPER_DIVISORS
from enor.settings import OF_READING, PARAMETERS, Choice, applies, as_text, scales_of
from enor.units import Scales
from enor_app.session.session import Session
from enor_app.views.parts import View, box, redraws, row

COMPACT = {"size": "small", "sizing_mode": "stretch_width", "margin": 0}
_DIVISORS = (256, *PAPER_DIVISORS[::-1])
_STOPS = {
    "bar.disorder": [tenths / 10 for tenths in range(10)],
    "bar.e2": [0.02, 0.05, 0.1, 0.16, 0.25, 0.35, 0.5, 0.75],
}


class Control(View):
    """A menu for a choice; otherwise a text box, read by the same code as `--set`."""

    def __init__(self, session: Session, key: str) -> None:
        self._key, self._following = key, False
        super().__init__(session)

    def build(self) -> None:
        parameter = PARAMETERS[self._key]
        shared = {"label": parameter.label, "description": parameter.doc} | self._state()
        self._entry: Any
        if isinstance(parameter, Choice):
            self._entry = mui.Select(options=list(parameter.objects), **shared, **COMPACT)
        else:
            self._entry = mui.TextInput(**shared, **COMPACT)
        self._entry.param.watch(lambda event: self._enter(event.new), "value")
        self.layout = self._entry

    @redraws("form.entries", "form.settings")
    def _show(self) -> None:
        self._following = True
        try:
            self._entry.param.update(self._state())
            self._show_more()
        finally:
            self._following = False

    def _state(self) -> dict[str, Any]:
        entries, key = self.form.entries, self._key
        fault = {} if isinstance(PARAMETERS[key], Choice) else {"error_state": key in self.form.faults}
        return {"value": entries[key], "disabled": not (key in OF_READING or applies(key, entries)), **fault}

    def _show_more(self) -> None:
        pass

    def _enter(self, text: str) -> None:
        if not self._following and text != self.form.entries[self._key]:
            self.session.enter({self._key: text})


class SliderControl(Control):
    """Adds a slider over some usual values."""

    def build(self) -> None:
        super().build()
        self._slider = mui.DiscreteSlider(
            label="", options=_STOPS[self._key], value=self._nearest(), show_value=False, marks=True,
            sizing_mode="stretch_width", margin=(0, 8), size="small", css_classes=[f"slider-{self._key[4:]}"],
        )  # fmt: skip
        self._slider.param.watch(lambda event: self._enter(as_text(event.new)), "value")
        self.layout = row("equal", self._entry, self._slider)

    def _show_more(self) -> None:
        self._slider.param.update(value=self._nearest(), disabled=self._entry.disabled)

    def _nearest(self) -> float:
        return min(_STOPS[self._key], key=lambda stop: abs(stop - self.form.settings[self._key]))


class CorrelationLengthControl(Control):
    """Adds a slider from L/256 to 2L. The box is in the units of the plots, where the setting is in the model's."""

    def build(self) -> None:
        super().build()
        self._number = self._length / 2
        self._slider = mui.DiscreteSlider(
            label="l_gp", options=self._options(), value=self._nearest(), marks=True,
            sizing_mode="stretch_width", margin=(0, 8), size="small",
        )  # fmt: skip
        self._slider.param.watch(lambda event: self._set(as_text(self._length / event.new)), "value")
        self._infer = mui.Checkbox(label="Infer", size="small", margin=0, width=84)
        self._infer.param.watch(
            lambda event: self._set("infer" if event.new else as_text(self._number)), "value"
        )
        self.layout = box("stack", self._slider, row("stack", self._entry, self._infer))

    def _state(self) -> dict[str, Any]:
        state, (factor, unit) = super()._state(), self._scales.shown(1, 0)
        if (
            factor != 1
            and self._key not in self.form.faults
            and not isinstance(l_gp := self.form.settings[self._key], str)
        ):
            state["value"] = f"{float(f'{l_gp * factor:.4g}'):g}"
        return state | {"label": f"l_gp in {unit}" if unit else PARAMETERS[self._key].label}

    def _enter(self, text: str) -> None:
        if (factor := self._scales.shown(1, 0)[0]) != 1:
            with contextlib.suppress(ValueError):  # a word, or a mistake that the form will name
                text = as_text(self._scales.read(text, 1, 0, bare=factor))
        self._set(text)

    def _set(self, text: str) -> None:
        super()._enter(text)

    @property
    def _scales(self) -> Scales:
        return scales_of(self.form.settings)

    def _show_more(self) -> None:
        l_gp, disabled = self.form.settings.number(self._key), self._entry.disabled
        self._number = self._number if l_gp == "infer" else l_gp
        if list(options := self._options()) != list(self._slider.options):
            self._slider.options = options
        self._slider.param.update(value=self._nearest(), disabled=disabled or l_gp == "infer")
        self._infer.param.update(value=l_gp == "infer", disabled=disabled)

    @property
    def _length(self) -> float:
        return float(self.form.settings.number("bar.length"))

    def _options(self) -> dict[str, float]:
        """Label the slider's stops. The one nearest to a freely entered value says what was entered."""
        labels = {}
        for divisor in _DIVISORS:
            name, value = {0.5: "2L", 1: "L"}.get(divisor, f"L/{divisor}"), self._length / divisor
            free = divisor == self._nearest() and not math.isclose(self._number, value)
            shown = self._scales.text(self._number, 1, 0, 4) if free else self._scales.text(value, 1, 0)
            labels[f"{shown}, near {name}" if free else f"{name} = {shown}"] = divisor
        return labels

    def _nearest(self) -> float:
        return min(_DIVISORS, key=lambda divisor: abs(math.log(self._length / divisor / self._number)))


def control_for(session: Session, key: str) -> Control:
    if key == "model.l_gp":
        return CorrelationLengthControl(session, key)
    return (SliderControl if key in _STOPS else Control)(session, key)
