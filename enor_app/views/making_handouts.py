"""Makes a handout without a browser: a visit is drawn again and again, until it has all that it needs."""

import contextlib
import threading
from collections.abc import Callable, Iterator

from enor.errors import EnorError
from enor.jobs import follow
from enor.settings import Settings, nearest_preset
from enor_app.server.host import Host
from enor_app.session.state import Choices
from enor_app.session.visit import Visit
from enor_app.views.handout import Illustrated, handout, prepare
from enor_app.views.layout import regions
from enor_app.views.lesson_panel import set_up
from enor_app.views.lessons import Lesson, read_lessons
from enor_app.views.page import Card, Page

_SECONDS_BETWEEN_LOOKS = 1


def handout_of(host: Host, settings: Settings, with_lessons: bool, tell: Callable[[str], None]) -> bytes:
    """`tell` is given a line for each step."""
    with _visiting(host) as (visit, wait):
        visit.form.replace_all(Choices(nearest_preset(settings), settings))
        told = None
        while True:
            ready, needed = prepare(visit)
            if ready != told:
                tell(f"{ready} of {needed} previews are ready.")
            if (told := ready) == needed:
                break
            wait()
        _sample(visit)
        lessons = []
        for lesson in read_lessons(host.options.lessons) if with_lessons else []:
            tell(f"Drawing the lesson “{lesson.title}”.")
            lessons.append(_illustrated(host, lesson))
        return handout(visit, lessons).content


@contextlib.contextmanager
def _visiting(host: Host) -> Iterator[tuple[Visit, Callable[[], None]]]:
    news = threading.Event()
    visit = Visit(host, "", "", news.set)

    def wait() -> None:
        visit.needs.settle()
        news.wait(_SECONDS_BETWEEN_LOOKS)
        news.clear()

    try:
        yield visit, wait
    finally:
        visit.close()


def _sample(visit: Visit) -> None:
    """Make the run that the handout opens on, unless a stored example is that run."""
    if visit.result().run is None:
        visit.start()
        if job := visit.host.jobs.job(visit.view.run):
            follow(job, log=True)
    run = visit.result().run
    if run is None or run.summary["status"] != "finished":
        raise EnorError(f"The handout's run did not finish. {run.summary['error'] or '' if run else ''}")


def _illustrated(host: Host, lesson: Lesson) -> Illustrated:
    names = lesson.setup.get("figures", [])
    if not names:
        return lesson, {}
    with _visiting(host) as (visit, wait):
        set_up(visit, lesson._replace(setup={**lesson.setup, "replay": False}))
        while True:
            page = Page(visit, is_first=True)
            regions(page)
            if not (visit.results.going() or page.result.is_live or visit.needs.is_waiting):
                break
            wait()
    if missing := [name for name in names if name not in page.cards]:
        raise EnorError(
            f"The lesson {lesson.name} names the figure {missing[0]}, which its tab does not have."
        )
    return lesson, {f"{lesson.name}-{name}": _still(page.cards[name]) for name in names}


def _still(card: Card) -> Card:
    """Keep one moment of a film, since a whole one would take megabytes."""
    return Card(card.film[2 * len(card.film) // 3]) if card.film else card
