"""Random journals that format 1's own code wrote and folded, with late and repeated reports and racing plans.

Each holds its entries, and by the number of entries covered, its snapshots and what was open then.
"""

import gzip
import json
import os
from base64 import b64decode
from pathlib import Path

import pytest

from goldenhour.domain.apply import apply, roster_of
from goldenhour.domain.events import Event
from goldenhour.domain.state import State
from goldenhour.policies import fallback
from goldenhour.services.journal.codec import decode_event, decode_snapshot
from tests.domain.room import REGION, WORLD

SAMPLE = Path(os.environ.get("JOURNALS") or Path(__file__).parent / "v1_untidy/journals.json.gz")
JOURNALS = json.loads(gzip.decompress(SAMPLE.read_bytes()))


def view(state):
    return {
        "patients": {name: [each.priority, state.stage(name)] for name, each in state.patients.items()},
        "routes": {u.id: [[s.action, s.patient, s.hospital] for s in u.route] for u in state.units.values()},
        "beds": {name: each.beds for name, each in state.hospitals.items()},
    }


@pytest.mark.parametrize("number", range(len(JOURNALS)))
def test_it_folds_as_it_did_from_the_start_or_any_snapshot_and_stays_so_across_the_upgrade(number):
    journal = JOURNALS[number]
    events = [decode_event(b64decode(entry)) for entry in journal["entries"]]
    starts = [(0, [State("town")]), *(decode_snapshot(b64decode(s)) for s in journal["snapshots"].values())]
    now = max(event.at for event in events) + 1
    for offset, [state] in starts:
        for count, event in enumerate(events[offset:], offset + 1):
            apply(state, event)
            if expected := journal["expected"].get(str(count)):
                assert view(state) == expected, f"after {count} entries, starting from {offset}"
        apply(state, Event("upgrade", "town", now, region_opened=roster_of(REGION)))
        assert (state.roster.version, view(state)) == (2, journal["expected"][str(len(events))])
        if proposal := fallback.propose(state, WORLD, now + 5):
            assert apply(state, Event("plan", "town", now + 5, routes_proposed=proposal)).refusal is None
