"""Predicting the waves of a visitor's own velocity of the bar's end."""

import panel_material_ui as mui
import xarray as xr

from enor.data.tables import MAX_TABLE_BYTES
from enor.plots import driven_chart
from enor.settings import scales_of
from enor_app.reporting.markup import tag
from enor_app.session import downloads
from enor_app.views.card import Card
from enor_app.views.parts import Action, Actions, View, box, html, redraws, row
from enor_app.views.upload import Upload


class OwnDrive(View):
    def build(self) -> None:
        session = self.session
        self._drive: tuple[str, bytes] | None = None
        self._until = mui.TextInput(label="Until", size="small", margin=0, width=130)
        self._until.param.watch(lambda _: self._predict(), "value")
        upload = Upload(
            self._choose, lambda sentence: session.param.update(notice=sentence), label="Your own drive…",
            most_bytes=MAX_TABLE_BYTES, sizing_mode=None, width=150, css_classes=["upload-drive"],
        )  # fmt: skip
        self._note, self._save, self._place = html(css_classes=["grow"]), Actions(), box("", visible=False)
        self._tools = row("wrap tools", upload, self._until, self._save.layout, visible=False)
        self._card: Card | None = None
        self.layout = box("stack panel", self._note, self._tools, self._place)

    @redraws("screen.key", "tracker.job")
    def _show(self) -> None:
        run, self._drive, self._place.visible = self.screen.run, None, False
        self._tools.visible = run is not None and run.summary["status"] == "finished"
        self._save.offer()
        words = "Once a run has finished, it can predict the waves of your own drive here."
        if self._tools.visible:
            scales = scales_of(run.settings)
            unit = " Plain numbers are seconds and m/s." * scales.is_si
            words = f"Upload two columns, time and the left end's velocity, to predict their waves.{unit}"
            record = run.settings["data.record"]
            until = record.length / record.speed if record else run.settings.number("prediction.time")
            self._until.value = scales.text(until, 0, 1)
        self._note.object = str(tag("p", words, class_="note"))

    def _choose(self, files: list[tuple[str, bytes]]) -> None:
        self._drive = files[0]
        self._predict()

    def _predict(self) -> None:
        session, run = self.session, self.screen.run
        if self._drive is None or run is None:
            return

        def show(waves: xr.Dataset) -> None:
            if self.screen.run is not run:
                return
            if self._card is None:
                self._card = Card(session, "driven", kind="tall")
                self._place.append(self._card)
            self._card.plot(driven_chart(waves, scales_of(run.settings)), id(waves))
            self._place.visible = True
            self._save.offer(
                Action("All times (netCDF)", lambda: session.download(downloads.waves_file, waves))
            )

        arguments = session.manager, run, *self._drive, self._until.value
        session.in_background(
            downloads.driven_waves, *arguments, then=show, on=session.manager.waiting_threads
        )
