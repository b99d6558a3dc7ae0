"""Shares the event loop, so that building for one page does not hold up every other page's controls."""

import asyncio
from typing import Any

from bokeh.application.handlers import Handler

# A control's change takes many rounds of the loop to be answered, however long each round is.
# So the rest is counted in rounds, and grows when the machine is slow.
REST_ROUNDS, _ROUND_SECONDS = 25, 0.008


class Pacing:
    """After a costly step for one page, the other pages put off theirs. For use on the event loop only."""

    def __init__(self) -> None:
        self._builder, self._rounds_left = 0, 0

    async def wait_for_turn(self, page: object) -> None:
        while not self.claim(page):
            await asyncio.sleep(_ROUND_SECONDS)

    def claim(self, page: object) -> bool:
        """Tell whether `page` may take a costly step now."""
        if self._rounds_left and id(page) != self._builder:
            return False
        if not self._rounds_left:
            asyncio.get_running_loop().call_soon(self._count_down)
        self._builder, self._rounds_left = id(page), REST_ROUNDS
        return True

    def _count_down(self) -> None:
        self._rounds_left -= 1
        if self._rounds_left:
            asyncio.get_running_loop().call_later(_ROUND_SECONDS, self._count_down)


class ArrivalQueue(Handler):
    """Lets new visitors in one at a time, in the order in which they came."""

    def __init__(self, pacing: Pacing) -> None:
        super().__init__()
        self._pacing, self._queue = pacing, asyncio.Lock()

    async def on_session_created(self, session_context: Any) -> None:
        async with self._queue:
            await self._pacing.wait_for_turn(session_context)

    def modify_document(self, doc: Any) -> None:
        """Do nothing: Bokeh requires this of every handler, and main.py makes the page."""
