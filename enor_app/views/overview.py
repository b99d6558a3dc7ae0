"""The first screen: the bar and the four live plots."""

from functools import partial

import numpy as np
import panel as pn
import panel_material_ui as mui
import xarray as xr

from enor_app import wording
from enor_app.plots import style
from enor_app.plots.bands import band_stops, group_velocity_plot, kernel_plot, packet_plot
from enor_app.plots.bar import SOFT, STIFF, bar_plot
from enor_app.plots.traces import LOG_POSTERIOR, parameter_names, trace_plot
from enor_app.views.parts import Card, Changes, LivePlot, box
from enor_app.views.pickers import PacketPicker
from enor_app.visit import Visit

EMPTY = xr.Dataset()
_MOST_TRACES = 3


def model_looks(data: xr.Dataset, name: str) -> list[style.Look]:
    """The legend entries for as much of the model as is known so far."""
    looks = [style.NOR] if f"{name}_nor" in data else []
    return looks + ([style.MEAN, style.BAND_68, style.BAND_95] if f"{name}_mean" in data else [])


class Traces(pn.viewable.Viewer):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._layout_changed = visit, Changes()
        names = self._names()
        self._chosen = mui.MultiChoice(
            label="Parameters", options=names, value=names[:2], max_items=_MOST_TRACES,
            margin=0, width=210, solid=False, sx={"& .MuiSelect-select": {"padding": "6px"}},
        )  # fmt: skip
        self._plots: dict[str, LivePlot] = {}
        self._card = Card("Traces", controls=[self._chosen])

    def __panel__(self) -> Card:
        return self._card

    def refresh(self) -> None:
        visit, settings = self._visit, self._visit.shown_settings
        if (names := self._names()) != self._chosen.options:
            self._chosen.param.update(
                options=names, value=[n for n in self._chosen.value if n in names]
            )
        draws = visit.run.draws if visit.run else None
        chosen, chains = tuple(self._chosen.value[:_MOST_TRACES]), settings["sampler.chains"]
        if self._layout_changed(chosen):
            self._plots = {
                name: LivePlot(partial(trace_plot, name=name, x_axis=name == chosen[-1]), "traces")
                for name in chosen
            }
            # The last plot needs extra height for the axis that all share.
            self._card.plots[:] = [
                box(
                    "with-axis" if name == chosen[-1] else "plots", plot, sizing_mode="stretch_both"
                )
                for name, plot in self._plots.items()
            ]
        for plot in self._plots.values():
            plot.show(draws, settings, subject=visit.run_name)

        started = (
            draws is not None
            and draws["warmup_posterior"].sizes["draw"] + draws["posterior"].sizes["draw"] > 0
        )
        waiting = (
            "The chains start once the mode is found."
            if visit.running
            else "Press Run to watch the chains."
        )
        numbered = [
            style.chain_look(i)._replace(label=str(i + 1) if i else "Chain 1")
            for i in range(min(chains, 8))
        ]
        self._card.describe(
            [*numbered, style.BURN_IN],
            "Chains that have mixed overlap in one level, fuzzy band.",
            "Choose a parameter." if not chosen else "" if started else waiting,
        )

    def _names(self) -> list[str]:
        return [*parameter_names(self._visit.shown_settings), LOG_POSTERIOR]


class Overview(pn.viewable.Viewer):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._changed = visit, Changes()
        self._traces, self._frequency = Traces(visit), PacketPicker()
        self._bar = LivePlot(bar_plot, "bar")
        self._kernel = LivePlot(kernel_plot, "kernel")
        self._velocity = LivePlot(group_velocity_plot, "group_velocity")
        self._packet = LivePlot(packet_plot, "packet")
        bar_card = Card("The bar", self._bar, kind="strip")
        bar_card.describe([STIFF, SOFT, style.ERROR_FIELD])
        self._kernel_card = Card("Kernel", self._kernel)
        self._velocity_card = Card("Group velocity", self._velocity)
        self._packet_card = Card("Wave packet", self._packet, controls=[self._frequency])
        cards = box(
            "cards", self._traces, self._kernel_card, self._velocity_card, self._packet_card
        )
        self._layout = box("stack", bar_card, cards)

    def __panel__(self) -> pn.Column:
        return self._layout

    def refresh(self) -> None:
        visit = self._visit
        data = visit.shown or EMPTY
        self._bar.show(visit.bar or EMPTY)
        self._traces.refresh()
        packet = self._frequency.follow(data)
        if not self._changed(data, packet, visit.running):
            return
        self._kernel.show(data, subject=visit.run_name)
        self._velocity.show(data, subject=visit.run_name)
        self._packet.show(data, packet, subject=(visit.run_name, packet))
        self._describe_kernel(data)
        self._describe_velocity(data)
        self._describe_packet(data, packet)

    def _describe_kernel(self, data: xr.Dataset) -> None:
        looks = model_looks(data, "kernel") + (
            [style.REALISATIONS] if "kernel_realisations" in data else []
        )
        waiting = "Fitting the kernel…" if self._visit.running else "Press Run to learn the kernel."
        caption = "How strongly the bar's centre is tied to a point z away. " + _members_note(data)
        self._kernel_card.describe(looks, caption, "" if looks else waiting)

    def _describe_velocity(self, data: xr.Dataset) -> None:
        looks = [style.EXACT, *model_looks(data, "group_velocity")]
        stops = ", ".join(f"{look.label} {omega:.2f}" for look, omega in band_stops(data).items())
        notes = [f"Band stop (dotted): {stops}." if stops else ""]
        if float(data.get("disorder", 0)) > 0:
            looks.append(style.LOCALISATION._replace(label="Localisation"))
            notes.append(_localisation_note(data, self._visit.shown_settings["bar.length"]))
        if "group_velocity_mean" in data:
            notes.append("Bands: ray estimate.")
        self._velocity_card.describe(
            looks, " ".join(notes), "" if data else "Working out the exact curve…"
        )

    def _describe_packet(self, data: xr.Dataset, packet: int) -> None:
        notes = [f"At t = {float(data['packet_time']):g}; not used in training."] if data else []
        if "packet_relative_crps" in data:
            crps, coverage = (
                float(data[name][packet]) for name in ("packet_relative_crps", "packet_coverage")
            )
            if np.isfinite(crps):
                notes.append(f"Relative CRPS {crps:.2f}; the 95% band covers {coverage:.0%}.")
        if "packet_unstable" in data:
            notes.append(
                wording.unstable_note(int(data["packet_unstable"]), int(data["realisations"]))
            )
        looks = [style.DNS, *model_looks(data, "packet")]
        self._packet_card.describe(
            looks, " ".join(notes), "" if data else "Simulating the packets…"
        )


def _members_note(data: xr.Dataset) -> str:
    if "realisations" not in data:
        return ""
    source = "burn-in draws" if data.attrs["from_burn_in"] else "draws"
    return f"Bands from {int(data['realisations'])} {source}."


def _localisation_note(data: xr.Dataset, length: float) -> str:
    omega = data["omega"].values[1:]
    trapped = omega[data["localisation_length"].values[1:] < length]
    return (
        f"Disorder traps waves within the bar above ω = {trapped[0]:.1f}." if trapped.size else ""
    )
