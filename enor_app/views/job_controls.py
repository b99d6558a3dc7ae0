"""The buttons that start, pause and stop a run or a sweep."""

from markupsafe import Markup

from enor_app.session.results import Watched
from enor_app.views.controls import button
from enor_app.views.page import Page


def run_button(page: Page, kind: str = "") -> Markup:
    visit = page.visit
    watched = page.result.watched
    is_running = watched is not None and not watched.is_replay and visit.may_control(watched)
    is_enabled = not (is_running or visit.form.refusals)
    return button(page, "Run", visit.start, is_enabled, kind=f"main {kind}", data_waits=not is_enabled)


def pause_and_stop(page: Page, watched: Watched | None, name: str = "") -> list[Markup]:
    visit = page.visit
    if watched is None:
        return [button(page, label, lambda: None, False, name=label + name) for label in ("Pause", "Stop")]
    is_paused = watched.job.paused
    return [
        button(
            page,
            "Resume" if is_paused else "Pause",
            lambda: visit.set_paused(watched, not is_paused),
            visit.may_pause(watched),
            name=f"Pause{name}",
        ),
        button(page, "Stop", lambda: visit.stop(watched), visit.may_control(watched), name=f"Stop{name}"),
    ]
