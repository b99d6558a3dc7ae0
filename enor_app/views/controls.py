"""One control for each declared setting, generated from its kind, label and help."""

import math
from typing import Any

import panel as pn
import panel_material_ui as mui

from enor.settings import PARAMETERS
from enor.settings.kinds import Choice, as_text
from enor.settings.values import applies
from enor_app.views.parts import box
from enor_app.visit import Visit

COMPACT = {"size": "small", "sizing_mode": "stretch_width", "margin": 0}
_DIVISORS = (128, 64, 32, 16, 8, 4, 2, 1, 0.5)


class Control(pn.viewable.Viewer):
    """A menu for a choice; otherwise a text box, read by the same code as `--set`."""

    def __init__(self, visit: Visit, key: str) -> None:
        super().__init__()
        self._visit, self._key = visit, key
        parameter = PARAMETERS[key]
        shared = {
            "label": parameter.label,
            "description": parameter.doc,
            "value": visit.entries[key],
        }
        self._entry: Any
        if isinstance(parameter, Choice):
            self._entry = mui.Select(options=list(parameter.objects), **shared, **COMPACT)
        else:
            self._entry = mui.TextInput(**shared, **COMPACT)
        self._entry.param.watch(lambda event: self._enter(event.new), "value")

    def __panel__(self) -> Any:
        return self._entry

    def refresh(self) -> None:
        entries = self._visit.entries
        self._entry.param.update(value=entries[self._key], disabled=not applies(self._key, entries))
        if isinstance(self._entry, mui.TextInput):
            self._entry.error_state = self._key in self._visit.faulty_keys

    def _enter(self, text: str) -> None:
        if text != self._visit.entries[self._key]:
            self._visit.enter({self._key: text})


class CorrelationLengthControl(Control):
    """Adds a slider over the paper's nine values, L/128 to 2L."""

    def __init__(self, visit: Visit, key: str) -> None:
        super().__init__(visit, key)
        self._following = False
        self._slider = mui.DiscreteSlider(
            label="l_gp", options=self._options(), value=self._nearest(), marks=True,
            sizing_mode="stretch_width", margin=(0, 8), size="small",
        )  # fmt: skip
        self._slider.param.watch(self._slide, "value")

    def __panel__(self) -> Any:
        return box("stack", self._slider, self._entry)

    def refresh(self) -> None:
        super().refresh()
        self._following = True
        options = self._options()
        if list(options) != list(self._slider.options):
            self._slider.options = options
        self._slider.param.update(value=self._nearest(), disabled=self._entry.disabled)
        self._following = False

    def _options(self) -> dict[str, float]:
        """The stop nearest to a freely entered value says what was entered."""
        length, current, nearest = (
            self._visit.settings["bar.length"],
            self._visit.settings[self._key],
            self._nearest(),
        )
        labels = {}
        for divisor in _DIVISORS:
            name = {0.5: "2L", 1: "L"}.get(divisor, f"L/{divisor}")
            free = divisor == nearest and not math.isclose(current, length / divisor)
            labels[f"{current:g}, near {name}" if free else f"{name} = {length / divisor:g}"] = (
                divisor
            )
        return labels

    def _nearest(self) -> float:
        settings = self._visit.settings
        return min(
            _DIVISORS,
            key=lambda divisor: abs(
                math.log(settings["bar.length"] / divisor / settings[self._key])
            ),
        )

    def _slide(self, event: Any) -> None:
        if not self._following:
            self._enter(as_text(self._visit.settings["bar.length"] / event.new))


def control_for(visit: Visit, key: str) -> Control:
    return (CorrelationLengthControl if key == "model.l_gp" else Control)(visit, key)
