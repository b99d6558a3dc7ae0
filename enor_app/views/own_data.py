"""Bringing a layer table, a well log or a wave record, and seeing what was read from it."""

from functools import partial
from typing import Any

import xarray as xr

from enor.data.records.reading import example_record
from enor.data.tables import example_tables
from enor.plots import averaging_chart, log_chart, record_chart, spectrum_chart
from enor.settings import RECORD_HINTS, TABLE_HINTS, table_of, what_was_read
from enor_app.reporting.markup import caption, table, tag
from enor_app.views.card import Card
from enor_app.views.controls import control_for
from enor_app.views.parts import Action, Actions, View, box, html, put, redraws, row
from enor_app.views.upload import Upload

_ROWS_SHOWN, _MOST_RECORDS, _MOST_BYTES = 6, 16, 100_000_000


class OwnData(View):
    """The sidebar's part. The controls of a file's hints are built once there is such a file."""

    def build(self) -> None:
        uploads, examples = self.session.uploads, Actions()
        self._leave = Actions()
        buttons = (
            Upload(
                partial(uploads.choose, kind), lambda sentence: uploads.param.update(problem=sentence), label=label,
                most_bytes=_MOST_BYTES, most_files=most, css_classes=[f"upload-{kind}"],
            )
            for kind, label, most in (("table", "Table or log…", 1), ("record", "Wave record…", _MOST_RECORDS))
        )  # fmt: skip
        files = [("table", each) for each in example_tables().items()] + [("record", example_record())]
        examples.offer(
            *(
                Action(file[0].rpartition(".")[0], partial(uploads.choose, kind, [file]))
                for kind, file in files
            )
        )
        self._hints = {kind: box("stack fields", visible=False) for kind in ("table", "record")}
        self._rows = html(visible=False)
        self.layout = box(
            "stack", row("equal", *buttons), html(caption("Or try an example:")), examples.layout,
            *self._hints.values(), self._rows, self._leave.layout,
        )  # fmt: skip

    @redraws("session.uploads.kind", "form.settings")
    def _show(self) -> None:
        session, settings = self.session, self.form.settings
        for (kind, place), keys in zip(self._hints.items(), (TABLE_HINTS, RECORD_HINTS), strict=True):
            place.visible = session.uploads.kind == kind
            if place.visible and not place:
                place.extend(control_for(session, key) for key in keys)
        self._leave.offer(*[Action("Back to the bar", self._use_bar)] * bool(settings["data.record"]))
        put(self._rows, _first_rows(settings) if settings.uses("bar.microstructure", "table") else "")

    def _use_bar(self) -> None:
        self.session.uploads.forget()
        self.form.use_record("", "")


class WhatWasRead(View):
    """The Overview's part: the input as pictures, and in words."""

    def build(self) -> None:
        self._words, self._places = html(visible=False, css_classes=["panel"]), (box(""), box(""))
        self._cards: dict[Any, Card] = {}
        self.layout = box("stack", *self._places, self._words)

    @redraws("form.settings", "form.file_name", "screen.key")
    def _show_words(self) -> None:
        words, name = " ".join(what_was_read(self.screen.settings)), self.form.file_name
        heading = tag("b", f"What was read from {name}. " if name else "What was read. ")
        put(self._words, words and tag("p", heading, self.session.in_words(words), class_="note"))
        self.layout.visible = bool(words)

    @redraws("session.bar.value")
    def _show_record(self) -> None:
        given: Any = self.session.bar.value
        if self._opens(
            self._places[0], given is not None and "record" in given, record_chart, spectrum_chart
        ):
            self._cards[record_chart].plot(record_chart(given))
            self._show_spectrum_of(given)

    @redraws("screen.data")
    def _show_spectrum(self) -> None:
        given = self.session.bar.value
        if given is not None and "record" in given and spectrum_chart in self._cards:
            self._show_spectrum_of(given)

    @redraws("form.log", "form.settings")
    def _show_log(self) -> None:
        log: Any = self.form.log if self.form.settings.uses("bar.microstructure", "table") else None
        if self._opens(self._places[1], log is not None, log_chart, averaging_chart):
            self._cards[log_chart].plot(log_chart(log))
            too_short = "The stretch is too short to compare lengths." * (log.lengths.size < 2)
            self._cards[averaging_chart].plot(averaging_chart(log), message=too_short)

    def _show_spectrum_of(self, given: xr.Dataset) -> None:
        """Draw the learnt dispersion over it, once the screen has that of the same record."""
        data = self.screen.data
        is_same = "record" in data and data["record"].variable.equals(given["record"].variable)
        self._cards[spectrum_chart].plot(spectrum_chart(data if is_same else given))

    def _opens(self, place: Any, is_wanted: bool, *charts: Any) -> bool:
        place.visible = is_wanted
        if is_wanted and not place:
            self._cards |= {
                chart: Card(self.session, chart.__name__.removesuffix("_chart")) for chart in charts
            }
            place.append(box("cards", *(self._cards[chart] for chart in charts)))
        return is_wanted


def _first_rows(settings: Any) -> str:
    layers, names = table_of(settings), ("Thickness", "Modulus", "Density")
    headings = [f"{name} ({unit})" if unit else name for name, unit in zip(names, layers.units, strict=True)]
    rows = [[f"{value:.5g}" for value in row] for row in layers.rows[:_ROWS_SHOWN]]
    return str(table(headings, rows + [["…"] * 3] * (len(layers.rows) > _ROWS_SHOWN), "wide tight"))
