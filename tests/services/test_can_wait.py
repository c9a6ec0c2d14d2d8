import json

from goldenhour.services.journal.interface import Entry, can_wait

POSITION = {"unit_reported": {"id": "m1", "location": {"lat": 1, "lon": 2}}}
CALL = {"call_reported": {"id": "c1", "priority": "emergency"}}


def test_only_a_position_alone_waits_for_the_next_write():
    status = {"unit_reported": {"id": "m1", "status": "available"}}
    messages = [POSITION, status, CALL, [POSITION, CALL], {"events": [POSITION, CALL]}]
    waits = [can_wait(Entry(0, json.dumps(each).encode(), None, 0.0)) for each in messages]
    assert waits == [True, False, False, False, False]
