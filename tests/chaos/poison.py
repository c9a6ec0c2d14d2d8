"""Messages that must not stop a service, cost another call, or reach a log."""

import json

from goldenhour.v1 import events_pb2, storage_pb2
from tests.harness import place

from .checker import SECRET, STRAY


def messages(region):
    """For the `calls` topic. Some hold a call that is worth keeping, however it is spelt."""

    stray = f"{STRAY}-{region}"  # the checker knows a call by its id alone

    def call(name, **fields):
        return json.dumps(
            {"id": stray + name, "region": region, "location": place(), "notes": SECRET} | fields
        )

    def report(**kind):
        return json.dumps({"region": region, **kind})

    texts = [
        "",
        SECRET,
        f'{{"id": "{STRAY}-cut", "notes": "{SECRET}',
        "[" * 50_000,
        f'[null, 7, "{SECRET}", [], {{}}]',
        f'<!DOCTYPE a [<!ENTITY b "{SECRET}">]><a>&b;</a>',
        call("-nan", location={"lat": float("nan"), "lon": 1e999}),
        call("-half-a-character", notes=f"\ud800{SECRET}"),
        call("-nul", address=f"\0{SECRET}"),
        call("-huge-number", scene_min=10**400, observations={"pulse": 2**63}),
        call("-wide-number", received=2**70, priority=2**64),
        call("-wrong-types", priority=[SECRET], patients=SECRET, at={SECRET: 1}),
        call("-long-notes", notes=SECRET * 20_000),
        call("-long-id".ljust(200 - len(stray), "x"), patients=[{}, {}], priority="emergency"),
        call("-nowhere", region=SECRET),
        report(unit_reported={"id": SECRET, "status": "on_scene"}),
        report(hospital_reported={"id": "h1", "beds": -(2**40)}),
        report(routes_proposed={"routes": [{"unit": "m1", "stops": []}], "reason": SECRET}),
        report(call_cancelled=SECRET, unit_reported=SECRET),
    ]
    return [text.encode() for text in texts] + [b"\xff\xfe" + SECRET.encode(), bytes(range(256))]


def entries(region):
    """For the journal itself, as if something other than a service wrote to it."""

    def entry(**fields):
        event = events_pb2.Event(id=f"{STRAY}-entry", region=region, **fields)
        return storage_pb2.JournalEntry(version=1, event=event).SerializeToString()

    twice = [{"unit": unit, "stops": [{"action": "treat", "patient": SECRET}]} for unit in ("m1", "m2")]
    return [
        b"",
        SECRET.encode(),
        b"\xff" * 64,
        json.dumps({"id": STRAY, "notes": SECRET}).encode(),
        entry(),
        entry(call_reported={"id": STRAY, "notes": SECRET})[:-5],
        entry(call_reported={"id": STRAY, "priority": SECRET}),
        entry(call_reported={"id": STRAY}, at=float("nan")),
        entry(routes_proposed={"routes": twice}),
        entry(region_opened={"vehicles": [{"id": "m1", "home": SECRET}]}),
    ]
