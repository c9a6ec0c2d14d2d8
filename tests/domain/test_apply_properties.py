"""Random facts, repeats and racing proposals. The checks read routes and changes, not apply's indexes."""

import os
from collections import Counter
from random import Random

import pytest
from msgspec.structs import replace

from goldenhour.domain.apply import apply
from goldenhour.domain.events import Event
from goldenhour.policies import fallback
from goldenhour.policies.explain import explain
from goldenhour.policies.outlook import Outlook
from goldenhour.policies.publishing import live_plan
from goldenhour.services.journal import codec

from .room import WORLD, Room, drop, trip

UNITS, HOSPITALS = ["a", "b", "bus"], ["h1", "h2"]
STATUSES = ["available", "en_route", "on_scene", "transporting", "at_hospital"] * 3 + ["out_of_service"]


def random_fact(room, random, serial):
    def maybe(value, chance=0.5):
        return value if random.random() < chance else None

    patient = random.choice([*room.state.patients, f"p{random.randint(0, serial)}"])
    unit, hospital = random.choice(UNITS), random.choice(HOSPITALS)
    spot = {"x": random.randint(0, 9), "y": random.randint(0, 9)}
    planned = [stop.patient for stop in room.state.units[unit].route]
    needs = {
        "location": maybe(spot, 0.9),
        "priority": maybe(random.choice(["emergency", "urgent", "routine"])),
        "triage": maybe("black", 0.03),
        "transport": maybe(random.random() < 0.5, 0.3),
        "skills": maybe(["ALS"], 0.1) or [],
        "specialities": maybe(["burns"], 0.1) or [],
        "ride_alone": maybe(True, 0.15),
        "hospital": maybe(hospital, 0.1),
    }
    crew = {
        "id": unit,
        "status": random.choice(STATUSES),
        "patient": maybe(planned[0] if planned and random.random() < 0.7 else patient, 0.7),
        "hospital": maybe(hospital),
        "location": maybe(spot),
    }
    kinds = [
        (5, {"call_reported": {"id": f"p{serial}", **needs, "patients": [{}] * random.choice([0, 0, 0, 2])}}),
        (2, {"call_reported": {"id": patient, **needs}}),
        (1, {"call_cancelled": {"call": patient}}),
        (10, {"unit_reported": crew}),
        (
            2,
            {
                "hospital_reported": {
                    "id": hospital,
                    "beds": random.randint(0, 5),
                    "diverted": random.random() < 0.2,
                }
            },
        ),
        (1, {"patient_pinned": {"patient": patient, "unit": maybe(unit), "hospital": maybe(hospital)}}),
        (1, {"dispatch_confirmed": {"patient": patient, "unit": unit}}),
    ]
    [fields] = random.choices([fields for _, fields in kinds], [weight for weight, _ in kinds])
    return room.event(**fields)


def reckless_proposal(room, random):
    offers = []
    for name in random.sample(UNITS, random.randint(1, 2)):
        unit = room.state.units[name]
        stops = [{"action": s.action, "patient": s.patient, "hospital": s.hospital} for s in unit.route]
        stops = stops[: random.randint(0, len(stops))] if random.random() < 0.3 else stops
        for patient in random.sample(
            list(room.state.patients), min(random.randint(0, 2), len(room.state.patients))
        ):
            hospital = random.choice(HOSPITALS)
            extra = [
                trip(patient, hospital),
                [{"action": "treat", "patient": patient}],
                [drop(patient, hospital)],
            ]
            at = 0
            for stop in random.choices(extra, [6, 2, 1])[0]:
                stops.insert(at := random.randint(at, len(stops)), stop)
                at += 1
        offers.append(
            {"unit": name, "version": unit.version, "stops": stops, "redirect": random.random() < 0.3}
        )
    return room.event(routes_proposed={"routes": offers})


def check_nothing_is_overbooked(state):
    holders, planned_beds, beds_in_fact = Counter(), Counter(), Counter()
    for unit in state.units.values():
        aboard = set(unit.on_board)
        holders.update(unit.on_board)
        assert not any(stop.assists for stop in unit.route[1:])
        for stop in unit.route:
            if stop.assists:
                assert stop.patient in state.patients
                continue
            if stop.no_bed:
                aboard.remove(stop.patient)
                continue
            if stop.action == "dropoff":
                aboard.remove(stop.patient)
                driving_there = unit.status == "transporting" and unit.hospital == stop.hospital
                (beds_in_fact if driving_there and stop.patient in unit.on_board else planned_beds)[
                    stop.hospital
                ] += 1
                continue
            holders[stop.patient] += 1
            if stop.action == "pickup":
                aboard.add(stop.patient)
                assert len(aboard) <= unit.seats
        assert aboard <= set(unit.on_board)
    assert set(holders.values()) <= {1}
    assert holders.keys() <= state.patients.keys()
    for name, hospital in state.hospitals.items():
        assert planned_beds[name] <= max(hospital.beds - beds_in_fact[name], 0)
        assert not (hospital.diverted and planned_beds[name])


def check_nobody_is_lost(state, event, outcome, open_before):
    changes = outcome.revision.changes if outcome.revision else ()
    opened = [change.patient for change in changes if change.kind == "opened"]
    closed = [change.patient for change in changes if change.kind == "closed"]
    assert Counter(open_before) + Counter(opened) == Counter(list(state.patients)) + Counter(closed)
    assert not closed or event.call_cancelled or event.unit_reported
    if event.call_reported and not outcome.repeat:
        call = event.call_reported.id
        assert any(each.call == call for each in (*state.patients.values(), *state.closed.values()))


@pytest.mark.parametrize("seed", range(int(os.environ.get("SEEDS", 40))))
def test_no_patient_is_lost_or_booked_twice_and_no_seat_or_bed_is_overbooked(seed):
    random, room = Random(seed), Room()
    state, delayed, journal = room.state, [], []
    twin, taken = Room().state, 0
    for serial in range(300):
        dice, fresh = random.random(), False
        if dice < 0.15 and (proposal := fallback.propose(state, WORLD, room.now + 5)):
            event, fresh = Event(f"f{serial}", at=room.now, routes_proposed=proposal), True
        elif dice < 0.35:
            event = reckless_proposal(room, random)
        elif dice < 0.45 and delayed:
            event = delayed.pop(random.randrange(len(delayed)))
        elif dice < 0.5 and journal:
            event = (
                replace(random.choice(journal), id=f"again{serial}")
                if dice < 0.47
                else random.choice(journal)
            )
        else:
            event = random_fact(room, random, serial)
        if random.random() < 0.12:
            delayed.append(event)
            continue

        before, revision = codec.freeze(state), state.revision.number
        outcome = apply(state, event)
        journal.append(event)
        assert not (fresh and outcome.refusal)
        taken += bool(event.routes_proposed and outcome.revision)
        if outcome.refusal or outcome.repeat:
            assert codec.freeze(state) == before
        assert state.revision.number == revision + bool(outcome.revision)
        check_nobody_is_lost(state, event, outcome, [patient.id for patient in before.patients])
        check_nothing_is_overbooked(state)

        # Another service, which reads the stored form and now and then restarts from a snapshot.
        apply(twin, codec.decode_event(codec.encode_event(event)))
        if serial % 25 == 0:
            _, [twin] = codec.decode_snapshot(codec.encode_snapshot(0, [codec.freeze(twin)]))
            outlook = Outlook(state, WORLD, room.now)
            plan = live_plan(outlook)
            led = {s.patient for r in plan.routes for s in r.stops if not s.assists}
            listed = [*led, *(u.patient for u in plan.unserved)]
            assert sorted(listed) == sorted(state.patients)
            assert all(explain(outlook, patient).summary for patient in state.patients.values())
    assert codec.freeze(twin) == codec.freeze(state)
    assert taken >= 5
