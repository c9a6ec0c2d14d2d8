import json

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from goldenhour.domain.apply import apply
from goldenhour.domain.errors import InputError
from goldenhour.domain.events import KINDS, Call, Event, UnitReport
from goldenhour.domain.places import Closure, Location
from goldenhour.domain.triage import Observations
from goldenhour.services.intake.admission import Desk
from goldenhour.services.intake.messages import read_message
from goldenhour.services.journal.codec import decode_event, encode_event
from goldenhour.services.runtime.access import Caller
from tests.domain.room import HERE, WORLD, Room

NOW = 1_800_000_000.0


def admit(message, state=None):
    [item] = read_message(json.dumps(message).encode(), lambda: WORLD)
    return Desk(WORLD).admit(item, Caller("", "dispatch"), "made-up", NOW, state)


def test_a_bare_call_may_be_spelt_loosely():
    event, warnings = admit(
        {"id": 7, **HERE, "priority": " Urgent", "received": "2027-01-15T07:00:00Z", "notes": None}
    )
    assert event.call_reported == Call(
        id="7", location=Location(**HERE), priority="urgent", received=NOW - 3600
    )
    assert (event.id, event.at, warnings) == ("made-up", NOW, [])


@pytest.mark.parametrize(
    ("fault", "warning"),
    [
        ({"location": {"x": "north"}}, "location.x"),
        ({"location": {"lat": 48, "lon": 11}}, "needs x and y"),
        ({"prioirty": "urgent"}, "did you mean 'priority'"),
        ({"hospital": "h9"}, "hospital"),
        ({"specialities": ["Burns", "cardiac"]}, "specialities"),
        ({"at": "yesterday"}, "at"),
        ({"patients": "three"}, "patients"),
    ],
)
def test_a_bad_field_is_set_aside_and_the_call_is_kept(fault, warning):
    event, warnings = admit({"id": "c", "notes": "kept"} | fault)
    assert event.call_reported.notes == "kept"
    assert warning in warnings[0]


@pytest.mark.parametrize(
    ("said", "priority"),
    [
        ({"priority": "routine", "observations": {"mpds": "9-E-1"}}, "emergency"),
        ({"priority": "emergency", "observations": {"protocol": "START", "walking": True}}, "emergency"),
        ({"priority": "routine", "observations": {"walking": "perhaps"}}, "emergency"),
        ({"observations": {"protocol": "START", "walking": True}}, "routine"),
    ],
)
def test_of_a_stated_priority_and_the_tables_the_more_urgent_holds(said, priority):
    assert admit({"id": "c"} | said).event.call_reported.priority == priority


def test_a_crew_s_status_is_kept_though_it_names_a_place_outside_the_region():
    state = Room().state
    event, _ = admit({"unit_reported": {"id": "a", "status": "out_of_service", "site": "garage"}})
    assert apply(state, event).warnings == ("unit_reported.site: not one of the region's",)
    assert (state.units["a"].status, state.units["a"].site) == ("out_of_service", None)


def test_a_count_may_be_written_with_a_decimal_point():
    assert admit({"hospital_reported": {"id": "h1", "beds": 3.0}}).event.hospital_reported.beds == 3
    with pytest.raises(InputError, match="beds"):
        admit({"hospital_reported": {"id": "h1", "beds": 3.5}})


def test_a_time_in_the_future_cannot_make_later_reports_look_late():
    assert admit({"at": NOW + 9999, "unit_reported": {"id": "a", "status": "available"}}).event.at == NOW


NAMES = st.sampled_from(
    [
        name
        for kind in (Event, Call, UnitReport, Closure, Location, Observations)
        for name in kind.__struct_fields__
    ]
)
LEAVES = (
    st.none() | st.booleans() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text()
)
LEAVES |= st.sampled_from(["a", "h1", "red", "urgent", "on_scene", "START", "0001-01-01", HERE, 2**40])
VALUES = st.recursive(
    LEAVES, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(NAMES, inner, max_size=4)
)
BODIES = st.dictionaries(NAMES, VALUES, max_size=4).map(lambda fields: {"id": "a"} | fields)
MESSAGES = BODIES | st.builds(lambda kind, body: {kind: body}, st.sampled_from(KINDS), BODIES)


@settings(max_examples=400, suppress_health_check=[HealthCheck.too_slow])
@given(st.binary() | MESSAGES.map(lambda message: json.dumps(message).encode()))
def test_any_message_is_refused_clearly_or_can_be_stored_read_back_and_applied(body):
    state = Room().state
    for item in read_message(body, lambda: WORLD):
        try:
            if isinstance(item, InputError):
                raise item
            event, _ = Desk(WORLD).admit(item, Caller("", "dispatch"), "made-up", NOW, state)
        except InputError as error:
            assert str(error)
            continue
        assert decode_event(encode_event(event)) == event
        apply(state, event)
        assert not event.call_reported or state.calls[event.call_reported.id]
