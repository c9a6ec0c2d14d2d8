"""How a partition's entries become states. The services and `audit` share it, so they cannot disagree."""

import zlib

from google.protobuf.message import DecodeError

from goldenhour.domain.apply import Outcome, apply
from goldenhour.domain.errors import InputError
from goldenhour.domain.events import Event
from goldenhour.domain.state import State

from ..runtime import logs
from .codec import NewerFormatError, decode_event, decode_snapshot
from .interface import Entry, Journal


def fold(
    journal: Journal, partition: int, states: dict[str, State], entry: Entry
) -> tuple[Event, Outcome] | None:
    """None for an entry that cannot be applied. Everyone skips the same entry, so they still agree."""
    try:
        event = decode_event(entry.value)
        if journal.partition_of(event.region) != partition:
            raise InputError("the event is in another region's partition")
        state = states.get(event.region) or states.setdefault(event.region, State(event.region))
        return event, apply(state, event)
    except NewerFormatError:
        raise
    except Exception as error:
        logs.failure("a journal entry was skipped", error, partition=partition, offset=entry.offset)
        return None


def thawed(snapshot: bytes | None, partition: int) -> tuple[int, dict[str, State]] | None:
    """The offset and the states, unless the snapshot is missing or damaged."""
    if snapshot is None:
        return None
    try:
        offset, states = decode_snapshot(snapshot)
    except NewerFormatError:
        raise
    except (zlib.error, DecodeError, InputError):
        logs.warning("a snapshot is damaged; reading the journal instead", partition=partition)
        return None
    return offset, {state.region: state for state in states}


def entries_lost(partition: int, offset: int) -> InputError:
    return InputError(
        f"partition {partition} of the journal starts at {offset}, but no snapshot covers what was before; "
        "restore it from a backup, and see that nothing but `purge` deletes from it"
    )
