"""Gives a session its turns, as the page does."""

import time


def settle(session):
    """Until it waits for nothing but a job."""
    screen = session.screen
    session.scheduler.run_due()
    while (
        session.tracker.waiting
        or session.bar.busy
        or screen.previewer.busy
        or screen.published_previewer.busy
    ):
        time.sleep(0.01)
        session.scheduler.run_due()
    return screen
