"""The files that a visitor has chosen. They are kept, to be read again when a hint about them changes."""

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from typing import Any

import param

from enor.data.records.reading import read_record
from enor.data.tables import read_table
from enor.settings import PARAMETERS, RECORD_HINTS, TABLE_HINTS, record_hints, table_hints
from enor_app.server.job_manager import JobManager
from enor_app.session.form import Form
from enor_app.session.scheduler import Scheduler, assign, sentence_for

Files = Sequence[tuple[str, bytes]]  # by name and content
_LONGEST_NAME = 80


class Uploads(param.Parameterized):
    kind = param.String(doc="Of the files last chosen, even if they were refused: table, record or nothing.")
    busy = param.Boolean()
    problem = param.String()

    def __init__(self, manager: JobManager, scheduler: Scheduler, form: Form) -> None:
        self.form, self._manager, self._scheduler = form, manager, scheduler
        self._files: Files = ()
        self._hints: Any = None
        self._request: Future[Any] | None = None
        super().__init__()

    def choose(self, kind: str, files: Files) -> None:
        """Read new files. What was said of the last ones does not hold for these."""
        self.forget()
        self.form.enter({key: PARAMETERS[key].default for key in (*TABLE_HINTS, *RECORD_HINTS)})
        self._files, self.kind = files, kind
        self._read()

    def forget(self) -> None:
        self._files, self._hints, self._request = (), None, None
        assign(self, kind="", busy=False, problem="")

    @param.depends("form.entries", watch=True)
    def _read(self) -> None:
        hints = (table_hints if self.kind == "table" else record_hints)(self.form.values)
        if not self._files or hints == self._hints:
            return
        self._hints, (name, content), threads = hints, self._files[0], self._manager.background_threads
        use: Callable[[str, Any], None]
        if self.kind == "table":
            request, use = (
                threads.submit(lambda: read_table(content, name, *table_hints(self.form.values))),
                self.form.use_table,
            )
        else:
            request, use = threads.submit(self._read_record, self._files, hints), self.form.use_record

        def take(answer: Future[Any]) -> None:
            if answer is self._request:
                assign(self, busy=False)
                try:
                    use(", ".join(each for each, _ in self._files)[:_LONGEST_NAME], answer.result())
                except Exception as error:
                    assign(self, problem=sentence_for(error))

        self._request = request
        assign(self, busy=True, problem="")
        self._scheduler.when_done(request, take)

    def _read_record(self, files: Files, hints: Any) -> Any:
        record = read_record(files, hints)
        self._manager.uploaded.append(record)
        return record
