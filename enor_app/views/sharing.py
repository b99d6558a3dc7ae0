"""Taking the settings and the results away."""

from enor_app import takeaway
from enor_app.markup import joined, tag
from enor_app.views.parts import Changes, Markup, View
from enor_app.visit import Visit


class Sharing(View):
    def __init__(self, visit: Visit) -> None:
        super().__init__()
        self._visit, self._changed = visit, Changes()
        self.layout = Markup()

    def refresh(self) -> None:
        visit, form, button = self._visit, self._visit.form, self.layout.button
        if not self._changed(form.settings, form.preset, visit.watch.key, visit.sweep.key, visit.watch.busy):
            return
        files = [
            button("Settings (TOML)", visit.download, takeaway.settings_file, form.settings),
            button("Report (HTML)", self._report, disabled=visit.run is None or visit.watch.busy),
            button("Run (zip)", self._archive, disabled=visit.run is None),
        ]
        link = tag("textarea", readonly=True, rows=3, data_address=visit.address())
        command = tag("textarea", takeaway.command_for(form.preset, form.settings), readonly=True, rows=3)
        fields = tag("label", "Link", link), tag("label", "Command", command)
        self.layout.put(joined([*fields, tag("div", *files, class_="line")]))

    def _report(self) -> None:
        self._visit.download(takeaway.report, self._visit.lab, self._visit.run, self._title())

    def _archive(self) -> None:
        self._visit.download(takeaway.archive, self._visit.lab, self._visit.watch.key, self._title())

    def _title(self) -> str:
        key = self._visit.watch.key or ""
        return self._visit.lab.shelf.labels(key).title_for(self._visit.visitor) or key
