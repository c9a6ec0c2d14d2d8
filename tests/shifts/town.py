"""A dispatch room in one process: intake's desk, the journal's rules, the timekeeper and the planners."""

import json
from itertools import count

from goldenhour.domain.apply import apply, roster_of
from goldenhour.domain.events import Event
from goldenhour.domain.places import Location, TravelSpec
from goldenhour.domain.region import Region, Settings, Site, Vehicle
from goldenhour.domain.scenario import Hospital
from goldenhour.domain.state import State
from goldenhour.policies import fallback, router, timekeeper
from goldenhour.policies.outlook import Outlook, World
from goldenhour.policies.publishing import live_plan
from goldenhour.services.intake.admission import Desk
from goldenhour.services.intake.messages import read_message
from goldenhour.services.journal import codec
from goldenhour.services.runtime.access import Caller

NOON = 1_781_092_800.0  # UTC, on a Wednesday
MINUTE, HOUR, DAY = 60, 3600, 86400
_ROUNDS = 8


def km(east):
    """A place on the town's one road. Units drive a kilometre a minute."""
    return {"lat": 0.0, "lon": 30 + east / 111.195}


WEST, EAST = Vehicle("west", "w"), Vehicle("east", "e", skills=("ALS",))
CAR = Vehicle("car", "m", seats=0)


def region_with(*vehicles, beds=None, **settings):
    """Stations at 0, 5 and 10 km, and hospitals at 1 and 9 km."""
    return Region(
        Settings("road", TravelSpec("great_circle", speed_kmh=60), **settings),
        tuple(
            Hospital(n, Location(**km(at)), beds=beds, handover_min=15) for n, at in (("hw", 1), ("he", 9))
        ),
        tuple(Site(name, Location(**km(at))) for name, at in (("w", 0), ("m", 5), ("e", 10))),
        vehicles or (WEST, EAST),
    )


class Town:
    """Each report comes a second after the last, and the planners come to rest after it.

    `planners` is how far they go: "fallback" alone, the router's "rematch" too, or its "search" as well.
    """

    def __init__(self, region=None, now=NOON, planners="rematch"):
        self.world, self.now, self.planners = World(region or region_with()), now, planners
        self.state, self.desk = State(self.world.region.id), Desk(self.world)
        self.journal, self._serial = [], count()
        self.write(region_opened=roster_of(self.world.region))

    def enter(self, event):
        self.journal.append(event)
        return apply(self.state, codec.decode_event(codec.encode_event(event)))

    def write(self, by="", **fact):
        return self.enter(Event(f"s{next(self._serial)}", self.state.region, self.now, by, **fact))

    def admit(self, item):
        return self.desk.admit(item, Caller("", "dispatch"), f"r{next(self._serial)}", self.now, self.state)

    def document(self, body):
        outcomes = []
        for item in read_message(body, lambda: self.world):
            self.now += 1
            event, warnings = self.admit(item)
            outcome = self.enter(event)
            outcomes.append(outcome._replace(warnings=(*warnings, *outcome.warnings)))
        return outcomes

    def send(self, **event):
        [outcome] = self.document(json.dumps(event).encode())
        self.settle()
        return outcome

    def call(self, name, east=None, priority="emergency", at=None, **fields):
        place = None if east is None else km(east)
        return self.send(at=at, call_reported={"id": name, "location": place, "priority": priority, **fields})

    def crew(self, unit, status=None, patient=None, at=None, **fields):
        return self.send(at=at, unit_reported={"id": unit, "status": status, "patient": patient, **fields})

    def wait(self, seconds):
        self.now += seconds
        self.settle()

    def turns(self):
        """Each service's say, worked out only when its turn comes."""
        view = self.state, self.world, self.now
        yield "time_passed", timekeeper.propose(*view)
        yield "routes_proposed", fallback.propose(*view)
        if self.planners != "fallback":
            found = router.search(*view, router.Effort(iterations=30)) if self.planners == "search" else None
            yield "routes_proposed", router.propose(*view, found)

    def settle(self):
        self.now += 1  # the router's grace period
        for _ in range(_ROUNDS):
            refusals = [self.write("planner", **{kind: said}).refusal for kind, said in self.turns() if said]
            assert not any(refusals)
            if not refusals:
                return
        raise AssertionError(f"the planners do not come to rest: {self.journal[-4:]}")

    @property
    def plan(self):
        return live_plan(Outlook(self.state, self.world, self.now))

    @property
    def open(self):
        return [patient.id for patient in self.plan.patients]

    def patient(self, name):
        return {patient.id: patient for patient in self.plan.patients}[name]

    def unit(self, name):
        return {unit.id: unit for unit in self.plan.units}[name]

    def hospital(self, name):
        return {hospital.id: hospital for hospital in self.plan.hospitals}[name]

    def stops(self, unit):
        return next((route.stops for route in self.plan.routes if route.ambulance == unit), ())

    def crews(self, name):
        """The unit in charge, then the back-ups."""
        patient = self.patient(name)
        return [patient.ambulance, *patient.backups]

    def destination(self, name):
        stops = (stop for route in self.plan.routes for stop in route.stops)
        return next((stop.hospital for stop in stops if stop.patient == name and stop.hospital), None)


def kinds(outcome):
    return [warning.partition(":")[0] for warning in outcome.warnings]
