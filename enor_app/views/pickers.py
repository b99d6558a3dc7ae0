"""Small choosers that follow the data on screen."""

from collections.abc import Sequence

import panel_material_ui as mui

from enor_app.views.parts import View

_NOTHING = "–"
_SLIM = {"& .MuiSelect-select": {"paddingTop": "4px", "paddingBottom": "4px", "fontSize": "0.9rem"}}


class Picker(View):
    def __init__(self, label: str, width: int = 150, *, slim: bool = False, first: int = 0) -> None:
        super().__init__()
        self._first, self._wanted = first, ""
        self.layout = mui.Select(
            label=label, options=[_NOTHING], disabled=True, size="small", margin=0, width=width,
            sx=_SLIM if slim else {},
        )  # fmt: skip

    def follow(self, labels: Sequence[str]) -> int:
        """Offer `labels`, keeping the choice if it is still among them, and return its index."""
        menu, labels = self.layout, list(labels)
        if not labels:
            return 0
        if labels != menu.options or self._wanted in labels:
            usual = labels[min(self._first, len(labels) - 1)]
            choice = next(label for label in (self._wanted, menu.value, usual) if label in labels)
            menu.param.update(options=labels, value=choice, disabled=False)
            self._wanted = "" if choice == self._wanted else self._wanted
        return labels.index(menu.value) if menu.value in labels else 0

    def chosen(self, labels: Sequence[str]) -> str:
        return labels[self.follow(labels)]

    def prefer(self, label: str) -> None:
        self._wanted = label
