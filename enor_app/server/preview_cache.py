"""Finished previews, kept for all visitors."""

import threading
from collections import OrderedDict
from collections.abc import Iterator

from enor.errors import EnorError
from enor.execution import Mapper
from enor.previews import has_quick_preview, previewed
from enor.results import RECIPE, Preview, previews_of
from enor.settings import Settings

_REMEMBERED = 100  # each is about 2 MB


def first_screen() -> Settings:
    """Return the settings with which a page opens. On this bar, both l_gp and D matter."""
    return Settings({"bar.microstructure": "random"}, preset=RECIPE)


class PreviewCache:
    def __init__(self) -> None:
        self._recent: OrderedDict[Settings, Preview] = OrderedDict()
        self._guard = threading.Lock()

    def of(self, settings: Settings, map_: Mapper) -> Iterator[Preview]:
        """Yield ever sharper previews, or the sharp one alone if it is known."""
        if (known := self._recent.get(settings := previewed(settings))) is not None:
            yield known
            return
        if not has_quick_preview(settings):
            raise EnorError("These settings are too large for a preview. Press Run to compute them.")
        for preview in previews_of(settings, map_):
            yield preview
        with self._guard:
            self._recent[settings] = preview
            if len(self._recent) > _REMEMBERED:
                self._recent.popitem(last=False)
