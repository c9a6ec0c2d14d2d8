"""Metrics that show whether services agree: at the same journal offset, their digests must be equal."""

import asyncio
from collections.abc import Callable, Iterator
from hashlib import sha256
from typing import TypeVar

from msgspec.structs import asdict, astuple, replace
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector

from goldenhour.domain.record import Record

from ..runtime import metrics
from .codec import StoredState

R = TypeVar("R", bound=Record)
Frozen = list[tuple[int, StoredState]]

_WAIT_S = 1.0
_PIECE = 200
_DIGEST_BYTES = 6  # a metric's float holds these exactly


def digest(state: StoredState) -> int:
    """Of `repr`, since an encoder may spell a default value in two ways. Piecemeal, to let the loop run."""
    state = replace(
        _in_order(state),
        patients=tuple(map(_in_order, state.patients)),
        cancelled=tuple(replace(each, patient=_in_order(each.patient)) for each in state.cancelled),
        wards=tuple(map(_in_order, state.wards)),
    )
    hashed = sha256()
    for field in astuple(state):
        items = field if isinstance(field, tuple) else (field,)
        for start in range(0, len(items) + 1, _PIECE):
            hashed.update(repr(items[start : start + _PIECE]).encode())
    return int.from_bytes(hashed.digest()[:_DIGEST_BYTES])


def _in_order(record: R) -> R:
    """A map comes out of a snapshot in an order that differs from process to process."""
    maps = {name: value for name, value in asdict(record).items() if isinstance(value, dict)}
    return replace(record, **{name: dict(sorted(value.items())) for name, value in maps.items()})


class _Digests(Collector):
    """Costs nothing until scraped. The states are frozen on the event loop, between two entries."""

    _source: tuple[asyncio.AbstractEventLoop, Callable[[], Frozen]] | None = None

    def watch(self, frozen: Callable[[], Frozen]) -> None:
        self._source = asyncio.get_running_loop(), frozen

    def collect(self) -> Iterator[GaugeMetricFamily]:
        offsets = GaugeMetricFamily(
            "goldenhour_state_offset", "How far the region's partition has been applied.", labels=["region"]
        )
        digests = GaugeMetricFamily(
            "goldenhour_state_digest", "A hash of the region's state at that offset.", labels=["region"]
        )
        for offset, state in self._frozen():
            offsets.add_metric([state.region], offset)
            digests.add_metric([state.region], digest(state))
        yield from (offsets, digests)

    def _frozen(self) -> Frozen:
        if self._source is None or not self._source[0].is_running():
            return []
        loop, frozen = self._source

        async def on_the_loop() -> Frozen:
            return frozen()

        try:
            return asyncio.run_coroutine_threadsafe(on_the_loop(), loop).result(_WAIT_S)
        except TimeoutError:  # a busy service's other metrics matter more
            return []


DIGESTS = _Digests()
metrics.REGISTRY.register(DIGESTS)
