"""The stored forms of events and snapshots."""

import zlib
from collections import OrderedDict
from collections.abc import Iterable
from itertools import zip_longest

from goldenhour.domain.errors import InputError
from goldenhour.domain.events import FORMAT_VERSION, Event, Roster
from goldenhour.domain.places import Closure
from goldenhour.domain.record import Record
from goldenhour.domain.scenario import Hospital, ObjectiveKind
from goldenhour.domain.state import Cancelled, ClosedPatient, OpenPatient, Revision, State, Unit, Ward
from goldenhour.v1 import events_pb2, storage_pb2

from ..runtime.wire import from_message, to_message


class NewerFormatError(InputError):
    def __init__(self, what: str, version: int) -> None:
        super().__init__(
            f"the {what} has format {version}; this release reads up to {FORMAT_VERSION}: upgrade"
        )


class StoredState(Record, frozen=True):
    region: str
    revision: Revision
    roster: Roster
    objective: ObjectiveKind
    clock_speed: float
    patients: tuple[OpenPatient, ...]
    units: tuple[Unit, ...]
    hospitals: tuple[Hospital, ...]
    closures: tuple[Closure, ...]
    seen: tuple[str, ...]
    closed: tuple[ClosedPatient, ...]
    told_at: dict[str, float] = {}  # noqa: RUF012 - msgspec copies empty defaults
    seen_at: tuple[float, ...] = ()
    cancelled: tuple[Cancelled, ...] = ()
    wards: tuple[Ward, ...] = ()


def encode_event(event: Event) -> bytes:
    entry = storage_pb2.JournalEntry(version=FORMAT_VERSION, event=to_message(event, events_pb2.Event))
    return entry.SerializeToString()


def decode_event(stored: bytes) -> Event:
    entry = storage_pb2.JournalEntry.FromString(stored)
    if entry.version > FORMAT_VERSION:
        raise NewerFormatError("journal", entry.version)
    return from_message(entry.event, Event)


def freeze(state: State) -> StoredState:
    """Quick, so that the slow encoding can happen while the state moves on."""
    return StoredState(
        state.region,
        state.revision,
        state.roster,
        state.objective,
        state.clock_speed,
        tuple(state.patients.values()),
        tuple(state.units.values()),
        tuple(state.hospitals.values()),
        tuple(state.closures.values()),
        tuple(state.seen),
        tuple(state.closed.values()),
        dict(state.told_at),
        tuple(state.seen.values()),
        tuple(state.cancelled.values()),
        tuple(state.wards.values()),
    )


def encode_snapshot(offset: int, states: Iterable[StoredState]) -> bytes:
    regions = [to_message(state, storage_pb2.StoredState) for state in states]
    snapshot = storage_pb2.Snapshot(version=FORMAT_VERSION, offset=offset, regions=regions)
    return zlib.compress(snapshot.SerializeToString(), 1)


def decode_snapshot(stored: bytes) -> tuple[int, list[State]]:
    snapshot = storage_pb2.Snapshot.FromString(zlib.decompress(stored))
    if snapshot.version > FORMAT_VERSION:
        raise NewerFormatError("snapshot", snapshot.version)
    return snapshot.offset, [_thaw(from_message(region, StoredState)) for region in snapshot.regions]


def _thaw(stored: StoredState) -> State:
    state = State(stored.region)
    state.revision, state.roster = stored.revision, stored.roster
    state.objective, state.clock_speed = stored.objective, stored.clock_speed
    state.hospitals = {hospital.id: hospital for hospital in stored.hospitals}
    state.sites = {site.id: site for site in stored.roster.sites}
    state.closures = {closure.id: closure for closure in stored.closures}
    state.told_at = dict(sorted(stored.told_at.items()))
    state.seen = OrderedDict(zip_longest(stored.seen, stored.seen_at, fillvalue=0.0))  # type: ignore[arg-type]
    state.cancelled = OrderedDict((each.patient.id, each) for each in stored.cancelled)
    state.wards = {ward.id: ward for ward in stored.wards}
    state.closed = OrderedDict((patient.id, patient) for patient in stored.closed)
    for patient in stored.patients:
        state.put_patient(patient)
    for unit in stored.units:
        state.put_unit(unit)
    return state
