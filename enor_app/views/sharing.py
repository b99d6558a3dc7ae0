"""Taking the settings and the results away."""

from enor_app.reporting.markup import joined, tag
from enor_app.session import downloads
from enor_app.views.parts import Action, Actions, View, box, html, redraws


class Sharing(View):
    def build(self) -> None:
        self._texts, self._files = html(), Actions()
        self.layout = box("", self._texts, self._files.layout)

    @redraws(
        "form.settings", "form.preset", "screen.key", "tracker.job", "session.sweep.key", "session.page_url"
    )
    def _show(self) -> None:
        session, form, run = self.session, self.form, self.screen.run
        texts = {
            "Link": session.page_url + session.address(),
            "Command": downloads.command_for(form.preset, form.settings),
        }
        fields = (
            tag("label", label, tag("textarea", text, readonly=True, rows=3)) for label, text in texts.items()
        )
        self._texts.object = str(joined(fields))
        self._files.offer(
            Action("Settings (TOML)", lambda: session.download(downloads.settings_file, form.settings)),
            Action("Report (HTML)", self._report, run is not None and not self.screen.is_live),
            Action("Tables (CSV)", self._tables, run is not None and run.summary["status"] == "finished"),
            Action("Run (zip)", self._archive, run is not None),
        )

    def _report(self) -> None:
        self.session.download(downloads.report, self.session.manager, self.screen.run, self._title())

    def _tables(self) -> None:
        self.session.download(downloads.tables, self.screen.run, self._title())

    def _archive(self) -> None:
        self.session.download(downloads.archive, self.session.manager, self.screen.key, self._title())

    def _title(self) -> str:
        key = self.screen.key or ""
        return self.session.manager.store.labels(key).title_for(self.session.visitor) or key
