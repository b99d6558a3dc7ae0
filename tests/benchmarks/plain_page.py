"""The page that ours is timed against: stock Panel, with 17 widgets and five figures of seven layers."""

import numpy as np
import panel as pn
import panel_material_ui as mui
from bokeh.plotting import figure

POINTS = 1200


def plot(number):
    x = np.linspace(0, 10, POINTS)
    y = np.sin((1 + number) * x)
    drawn = figure(name=f"plain-{number}", height=260, sizing_mode="stretch_width")
    for width in (0.4, 0.2):
        drawn.varea(x, y - width, y + width, alpha=0.3)
    for shift in range(5):
        drawn.line(x, y + 0.05 * shift)
    return pn.pane.Bokeh(drawn, sizing_mode="stretch_width")


widgets = [
    *(mui.Button(label=f"Button {i}") for i in range(3)),
    *(mui.Select(label=f"Menu {i}", options=["a", "b", "c"]) for i in range(5)),
    *(mui.TextInput(label=f"Box {i}") for i in range(6)),
    *(mui.IntSlider(label=f"Slider {i}", start=0, end=9) for i in range(3)),
]
plots = pn.GridBox(*map(plot, range(5)), ncols=2, sizing_mode="stretch_width")
mui.Page(title="Plain", sidebar=widgets, main=[plots]).servable()
