"""What the visitor should not miss: problems, cautions and a lesson's task."""

from enor_app.reporting.markup import joined, tag
from enor_app.server.caps import size_refusal
from enor_app.views.parts import View, box, button, html, put, redraws, row


class Notes(View):
    def build(self) -> None:
        session, self._messages, self._task = self.session, html(visible=False), html(css_classes=["grow"])
        back = button("Back to the tour", lambda: session.param.update(tab="Learn"))
        self._lesson = row(
            "wrap banner task",
            self._task,
            back,
            button("Hide", lambda: session.param.update(task="")),
            visible=False,
        )
        self.layout = box("", self._messages, self._lesson)

    @redraws(
        "form.problem", "form.settings", "tracker.problem", "session.sweep.problem", "session.bar.problem",
        "session.notice", "session.working", "session.uploads.problem", "session.uploads.busy",
    )  # fmt: skip
    def _show_messages(self) -> None:
        session, problem = self.session, self.session.problem
        warnings = map(
            session.in_words, (*self.form.cautions, size_refusal(session.manager.options, self.form.settings))
        )
        notes = [tag("p", problem, role="alert", class_="problem")] if problem else []
        notes += [tag("p", text, class_="banner") for text in warnings if text and text != problem]
        notes += (
            [tag("p", "Working on it…", class_="banner task floating")]
            if session.working or session.uploads.busy
            else []
        )
        put(self._messages, joined(notes))

    @redraws("session.task", "session.tab")
    def _show_task(self) -> None:
        self._task.object = str(tag("p", f"Try this: {self.session.task}", class_="note"))
        self._lesson.visible = bool(self.session.task) and self.session.tab != "Learn"
