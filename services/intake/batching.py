"""Requests that come together are stored together, since a write costs far more than an event in it."""

import asyncio
from collections.abc import Awaitable, Callable, Sequence

from goldenhour.domain.apply import Outcome
from goldenhour.domain.events import Event

Outcomes = list[Outcome | None]

_CROWD, _GATHER_S = 3, 0.025


class Batcher:
    """A request is written at once, unless so many are in hand that it pays to wait a moment for more."""

    def __init__(self, store: Callable[[Sequence[Event]], Awaitable[Outcomes]]) -> None:
        self._store = store
        self._gathered: list[Event] = []
        self._in_hand = 0

    async def submit(self, events: Sequence[Event]) -> Outcomes:
        if not events:
            return []
        self._in_hand += 1
        if not (start := len(self._gathered)):
            self._next = asyncio.create_task(self._write())
        self._gathered += events
        try:  # Shielded: a caller that hangs up must not cancel the others' write.
            return (await asyncio.shield(self._next))[start : start + len(events)]
        finally:
            self._in_hand -= 1

    async def _write(self) -> Outcomes:
        if self._in_hand >= _CROWD:
            await asyncio.sleep(_GATHER_S)
        events, self._gathered = self._gathered, []
        return await self._store(events)
