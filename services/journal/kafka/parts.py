"""Plans and snapshots as messages that each fit Kafka's default size, and back."""

import struct
from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any
from uuid import uuid4

import msgspec
from msgspec.structs import replace

from goldenhour.domain.live_plan import LivePlan

from ..interface import Entry

PART_BYTES = 500_000  # half of what a broker takes by default

_LISTS = ("changes", "earlier", "routes", "unserved", "units", "hospitals", "closures")
# One route or revision can be too large by itself: its own list, and the field that names it.
_NESTED = {"routes": ("stops", "ambulance"), "earlier": ("changes", "number")}
_NESTED_ITEMS = 300
_SNAPSHOT_KEY = struct.Struct(">q16sII")  # the journal offset, the writer, the part, how many parts


def split_snapshot(offset: int, snapshot: bytes) -> list[tuple[bytes, bytes]]:
    """Keys and values."""
    parts = [snapshot[start : start + PART_BYTES] for start in range(0, len(snapshot), PART_BYTES)]
    writer = uuid4().bytes
    return [(_SNAPSHOT_KEY.pack(offset, writer, n, len(parts)), part) for n, part in enumerate(parts)]


def best_snapshot(entries: Sequence[Entry]) -> list[Entry]:
    """The parts of the one that covers most, of those that were written to the end."""
    found: dict[tuple[int, bytes, int], dict[int, Entry]] = {}
    for entry in entries:
        if entry.key and len(entry.key) == _SNAPSHOT_KEY.size:
            offset, writer, number, count = _SNAPSHOT_KEY.unpack(entry.key)
            found.setdefault((offset, writer, count), {})[number] = entry
    whole = [name for name, parts in found.items() if len(parts) == name[2]]
    return [part for _, part in sorted(found[max(whole)].items())] if whole else []


def split_plan(plan: LivePlan) -> list[bytes]:
    if len(whole := msgspec.json.encode(plan := replace(plan, patients=(), cancelled=()))) <= PART_BYTES:
        return [whole]
    parts: list[dict[str, list[Any]]] = []
    room = 0
    for name, item in _pieces(plan):
        if (size := len(encoded := msgspec.json.encode(item)) + 1) > room:
            parts.append({name: [] for name in _LISTS})
            room = PART_BYTES
        parts[-1][name].append(msgspec.Raw(encoded))
        room -= size
    numbered = enumerate(parts, 1)
    return [msgspec.json.encode(replace(plan, part=n, parts=len(parts), **lists)) for n, lists in numbered]


def _pieces(plan: LivePlan) -> Iterator[tuple[str, Any]]:
    for name in _LISTS:
        for item in getattr(plan, name):
            inner = getattr(item, _NESTED[name][0]) if name in _NESTED else ()
            if not inner:
                yield name, item
            for start in range(0, len(inner), _NESTED_ITEMS):
                yield name, replace(item, **{_NESTED[name][0]: inner[start : start + _NESTED_ITEMS]})


def join_plan(parts: Sequence[dict[str, Any]]) -> dict[str, Any]:
    lists = {name: [item for part in parts for item in part[name]] for name in _LISTS}
    for name, (inner, key) in _NESTED.items():
        runs = [list(run) for _, run in groupby(lists[name], itemgetter(key))]
        lists[name] = [run[0] | {inner: [each for piece in run for each in piece[inner]]} for run in runs]
    return parts[0] | lists | {"part": 1, "parts": 1}
