"""Taking the settings and the results away."""

from enor_app.reporting.markup import joined, tag
from enor_app.session import downloads
from enor_app.session.session import Session
from enor_app.views.parts import Changes, Markup, View


class Sharing(View):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session, self._changed = session, Changes()
        self.layout = Markup()

    def refresh(self) -> None:
        session, form, button = self._session, self._session.form, self.layout.button
        if not self._changed(
            form.settings, form.preset, session.tracker.key, session.sweep.key, session.tracker.busy
        ):
            return
        files = [
            button("Settings (TOML)", session.download, downloads.settings_file, form.settings),
            button("Report (HTML)", self._report, disabled=session.run is None or session.tracker.busy),
            button("Run (zip)", self._archive, disabled=session.run is None),
        ]
        link = tag("textarea", readonly=True, rows=3, data_address=session.address())
        command = tag("textarea", downloads.command_for(form.preset, form.settings), readonly=True, rows=3)
        fields = tag("label", "Link", link), tag("label", "Command", command)
        self.layout.put(joined([*fields, tag("div", *files, class_="line")]))

    def _report(self) -> None:
        self._session.download(downloads.report, self._session.manager, self._session.run, self._title())

    def _archive(self) -> None:
        self._session.download(
            downloads.archive, self._session.manager, self._session.tracker.key, self._title()
        )

    def _title(self) -> str:
        key = self._session.tracker.key or ""
        return self._session.manager.store.labels(key).title_for(self._session.visitor) or key
