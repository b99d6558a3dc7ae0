"""What `panel serve` runs once, at its start."""

from typing import Any

from enor_app.server.laboratory import laboratory
from enor_app.server.origins import allow_both_loopback_names


def on_server_loaded(server_context: Any) -> None:
    allow_both_loopback_names()
    laboratory()
    import enor_app.page  # noqa: F401  (so that the first visitor does not wait for it)


def on_server_unloaded(server_context: Any) -> None:
    laboratory().stop_all()
    laboratory().pool.close()
