"""Small choosers that follow the data on screen."""

import panel as pn
import panel_material_ui as mui
import xarray as xr

SLIM = {"& .MuiSelect-select": {"paddingTop": "4px", "paddingBottom": "4px", "fontSize": "0.9rem"}}


class PacketPicker(pn.viewable.Viewer):
    def __init__(self) -> None:
        super().__init__()
        self._menu = mui.Select(
            label="Frequency", options=[], size="small", margin=0, width=115, sx=SLIM
        )

    def __panel__(self) -> mui.Select:
        return self._menu

    def follow(self, data: xr.Dataset) -> int:
        """Offer the packets of `data`, and return the index of the chosen one."""
        if "packet" in data.coords:
            labels = [f"ω = {omega:.4g}" for omega in data["packet"].values]
            return follow_options(self._menu, labels)
        return 0


def follow_options(menu: mui.Select, labels: list[str]) -> int:
    """Offer `labels`, keeping the choice if it is still among them, and return its index."""
    if labels != menu.options:
        menu.param.update(options=labels, value=menu.value if menu.value in labels else labels[0])
    return labels.index(menu.value)
