"""Small choosers that follow the data on screen."""

from collections.abc import Sequence
from typing import Any

import panel as pn
import panel_material_ui as mui
import param

_NOTHING = "–"
_SLIM = {"& .MuiSelect-select": {"paddingTop": "3px", "paddingBottom": "3px", "fontSize": "0.9rem"}}


class Picker(pn.viewable.Viewer):
    picked = param.Event(doc="The visitor has chosen another entry.")

    def __init__(self, label: str, width: int = 150, *, slim: bool = False, first: int = 0) -> None:
        super().__init__()
        self._first, self._wanted, self._choice, self._least_width = first, "", _NOTHING, width
        self._label = label
        self._menu = mui.Select(
            label=label, options=[_NOTHING], disabled=True, size="small", margin=0, width=width,
            sx=_SLIM if slim else {},
        )  # fmt: skip
        self._menu.param.watch(self._pick, "value")

    def __panel__(self) -> Any:
        return self._menu

    def follow(self, labels: Sequence[str]) -> int:
        """Offer `labels`, keeping the choice if it is still among them, and return its index."""
        menu, labels = self._menu, list(labels)
        if not labels:
            return 0
        if labels != menu.options or self._wanted in labels:
            same_place = menu.options.index(menu.value) if len(labels) == len(menu.options) else self._first
            usual = labels[min(same_place, len(labels) - 1)]
            self._choice = next(label for label in (self._wanted, menu.value, usual) if label in labels)
            width = max(self._least_width, min(48 + 8 * max(map(len, labels)), 180))
            name = "Held back" if labels[0].startswith("Window") else self._label
            menu.param.update(
                options=labels,
                value=self._choice,
                disabled=False,
                width=width,
                label=name,
                sx=menu.sx | {"width": width},
            )
            self._wanted = "" if self._choice == self._wanted else self._wanted
        return labels.index(menu.value) if menu.value in labels else 0

    def chosen(self, labels: Sequence[str]) -> str:
        return labels[self.follow(labels)]

    def prefer(self, label: str) -> None:
        self._wanted = label

    def _pick(self, event: Any) -> None:
        if event.new != self._choice:
            self._choice, self.picked = event.new, True
