"""Several runs in one plot."""

from collections.abc import Sequence

import xarray as xr

from enor.plots import draw, style
from enor.plots.bands import loud_stretch, values
from enor.plots.chart import Axis, Chart, Plot
from enor.plots.units import in_units, labelled
from enor.prediction.schema import FREQUENCY, KERNEL, LENGTH, SPEED
from enor.support.arrays import Array

_CURVES = {
    "kernel": ("Kernel", "z", "Bond length z", "Kernel K(z)", None),
    "group_velocity": ("Group velocity", "omega", "Frequency ω", "Group velocity", "group_velocity_exact"),
    "packet": ("Wave packet", "x", "Position x", "Displacement u", "packet_dns"),
}
_UNITS = {"kernel": (LENGTH, KERNEL), "group_velocity": (FREQUENCY, SPEED), "packet": (LENGTH, None)}
COMPARED = tuple(_CURVES)


def run_look(index: int, name: str) -> style.Look:
    return style.series_look((0, 2, 1, 4)[index], name)


def comparison_chart(runs: Sequence[tuple[str, xr.Dataset]], name: str, omega: float | None = None) -> Chart:
    """Overlay one curve of several named runs. For packets, `omega` is the frequency as in the settings."""
    title, dimension, x_label, y_label, truth = _CURVES[name]
    bands, lines, truths = [], [], list[tuple[Array, Array]]()
    labels = {
        tuple(
            labelled(text, data, unit) if unit else text
            for text, unit in zip((x_label, y_label), _UNITS[name], strict=True)
        )
        for _, data in runs
    }
    if len(labels) == 1:
        ((x_label, y_label),), runs = labels, [(label, in_units(data)) for label, data in runs]
    for index, (label, data) in enumerate(runs):
        if f"{name}_band" not in data or (name == "packet" and omega not in data["packet_nominal"].values):
            continue
        data = data[[f"{name}_band", f"{name}_mean", *([truth] if truth in data else [])]]
        if name == "packet":
            data = data.isel(packet=list(data["packet_nominal"].values).index(omega))
            data = data.isel(x=loud_stretch([data["packet_band"].values, data["packet_dns"].values]))
        look = run_look(index, label)
        x = data[dimension].values
        low, *_, high = data[f"{name}_band"].values
        bands.append(draw.band(look._replace(label="", mark="band", alpha=0.2), x, low, high))
        lines.append(draw.line(look, x, mean := data[f"{name}_mean"].values))
        if index == 0:
            bands.append(draw.readout(x_label, x, mean, {"Mean": mean, "95% from": low, "95% to": high}))
        if truth and not truths and (exact := values(data, truth)) is not None:
            truths.append((x, exact))
    exact_look = (style.DNS if name == "packet" else style.EXACT)._replace(width=1.2)
    layers = [draw.line(exact_look, *(truths[0] if truths else ())), *bands, *reversed(lines)]
    caption = "Means and 95% bands." + (" The exact curve is the first run's." if truths else "")
    if len(labels) > 1:
        caption += " Their units differ, so each is in its model's own."
    return Chart(title, [Plot(layers, Axis(x_label), Axis(y_label))], caption)
