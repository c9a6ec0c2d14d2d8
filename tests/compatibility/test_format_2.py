"""What format 2 stored must go on opening. Never edit the samples."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from goldenhour.domain.apply import apply
from goldenhour.domain.state import State
from goldenhour.formats.region import load_region
from goldenhour.policies.outlook import Outlook, World
from goldenhour.policies.publishing import live_plan, restorable
from goldenhour.services.journal.codec import decode_event, decode_snapshot

V2 = Path(__file__).parent / "v2"


def summary(state, now):
    plan = live_plan(Outlook(state, World(load_region(V2 / "region")), now))
    return {
        "revision": plan.revision,
        "objective": plan.objective,
        "patients": {p.id: [p.call, p.priority, p.stage, p.units, p.pinned_unit] for p in plan.patients},
        "routes": {
            route.ambulance: [[s.action, s.patient, s.hospital, s.assists] for s in route.stops]
            for route in plan.routes
        },
        "units": {u.id: [u.status, u.borrowed, u.break_until, list(u.flags)] for u in plan.units},
        "hospitals": {h.id: [h.beds, h.diverted, h.old, h.beds_by_priority] for h in plan.hospitals},
        "closures": [each.id for each in plan.closures],
        "restorable": {each.call: each.merged_into for each in restorable(state)},
    }


@pytest.mark.parametrize("start_from", [None, "base", "latest"])
def test_a_journal_with_every_kind_of_event_opens_whole(tmp_path, start_from):
    with closing(sqlite3.connect(shutil.copy(V2 / "journal.sqlite", tmp_path))) as database:
        events = [
            decode_event(entry) for [entry] in database.execute("SELECT entry FROM events ORDER BY offset")
        ]
        snapshots = dict(database.execute("SELECT kind, snapshot FROM snapshots"))
    assert len({event.kind for event in events}) == 23
    offset, [state] = decode_snapshot(snapshots[start_from]) if start_from else (0, [State("road")])
    assert not any(apply(state, event).refusal for event in events[offset:])
    assert summary(state, events[-1].at) == json.loads((V2 / "expected.json").read_text())
