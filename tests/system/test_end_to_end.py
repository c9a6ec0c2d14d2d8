"""One running system a journal. Each test has a region to itself."""

import json
import re
import subprocess
import sys
import sysconfig
import time
from itertools import product
from random import Random

import grpc
import pytest
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import ProtoReflectionDescriptorDatabase
from kafka import KafkaProducer

from goldenhour.services.producer import CallCentre
from goldenhour.services.runtime.config import SERVICES
from goldenhour.v1 import events_pb2
from goldenhour.v1 import services_pb2 as pb
from goldenhour.v1 import services_pb2_grpc as stubs
from tests.harness import System, eventually, place, unit_of, write_town
from tests.support import GOLDENHOUR, ROOT, run_cli

TOWNS = ["life", "unlocated", "junk", "topic", "examples", "triage", "pins", "objectives", "send", "quiet"]
TOWNS += ["lent"]
SECRET = "Mrs Example, chest pain"


def write_grid_town(folder):
    """Streets every kilometre. One unit, in the north-west corner."""
    write_town(folder, "grid", units=1, travel={"kind": "roads"}, coverage={"model": "off"})
    corners = list(product(range(-4, 5), repeat=2))
    nodes = ["{}_{},{lat},{lon}".format(n, e, **place(n, e)) for n, e in corners]
    pairs = [(a, b) for a in corners for b in corners if abs(a[0] - b[0]) + abs(a[1] - b[1]) == 1]
    edges = ["{}_{},{}_{},1000,60".format(*a, *b) for a, b in pairs]
    (folder / "roads").mkdir()
    (folder / "roads/nodes.csv").write_text("\n".join(["id,lat,lon", *nodes]))
    (folder / "roads/edges.csv").write_text("\n".join(["from,to,length_m,speed_kmh", *edges]))
    return folder


@pytest.fixture(scope="module")
def system(kafka, tmp_path_factory):
    folder = tmp_path_factory.mktemp("system")
    regions = [write_town(folder / name, name) for name in TOWNS]
    regions += [write_town(folder / "beds", "beds", beds=1), write_grid_town(folder / "grid")]
    with System(folder, *regions, kafka=kafka, flags=["--partitions", 3]) as system:
        yield system


def patient(plan, name):
    return next(each for each in plan.patients if each.id == name)


def document(system, region, body):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()
    return list(system.intake.ReportDocument(pb.ReportDocumentRequest(region=region, body=body)).receipts)


def dead_letters(system):
    return [
        json.loads(line) for line in run_cli("audit", "--dead-letters", *system.storage).stdout.splitlines()
    ]


def test_a_call_is_planned_served_and_closed_and_every_revision_is_explained(system):
    watch = system.dispatch.WatchPlan(pb.WatchPlanRequest(region="life"), timeout=60)
    next(watch)
    system.call("c1", place(3, 3), "life", priority="emergency", notes=SECRET)
    plan = system.until(lambda plan: unit_of(plan, "c1"), "life")
    [route] = plan.routes
    assert [(stop.action, stop.hospital) for stop in route.stops] == [("pickup", None), ("dropoff", "h2")]
    assert route.ambulance == "m2"
    assert plan.at < route.stops[0].eta < route.stops[1].eta
    for status in ("en_route", "on_scene", "transporting", "at_hospital", "available"):
        system.report({"region": "life", "unit_reported": {"id": "m2", "status": status}})
    assert system.plan("life").patients == ()

    story = {}
    for reply in watch:
        story |= {each.number: each for each in reply.plan.earlier} | {reply.plan.revision: reply.plan}
        if any(change.kind == "closed" for each in story.values() for change in each.changes):
            break
    watch.cancel()
    told = [
        (each.source, change.kind) for each in story.values() for change in each.changes if change.patient
    ]
    assert told[0] == ("intake", "opened")
    assert told[1] in [("fallback", "assigned"), ("router", "assigned")]
    assert all(each.reason for each in story.values())


def test_a_call_with_no_usable_location_stays_open_until_someone_supplies_one(system):
    receipt = system.call("c1", {"lat": 0, "lon": 0}, "unlocated")
    assert "geocoding failed" in receipt.warnings[0]
    plan = system.plan("unlocated")
    assert "no_location" in patient(plan, "c1").flags
    assert "location" in plan.unserved[0].reason
    system.call("c1", place(), "unlocated")
    system.until(lambda plan: unit_of(plan, "c1"), "unlocated")
    system.report({"region": "unlocated", "call_cancelled": {"call": "c1"}})
    assert system.plan("unlocated").routes == ()


def test_what_cannot_be_used_is_a_dead_letter_and_stops_nothing(system):
    good, half = {"id": "good", **place()}, {"id": "half", "location": place(1), "priority": "soonish"}
    unknown = {"unit_reported": {"id": "m99", "status": "available"}}
    receipts = document(system, "junk", [{"notes": SECRET}, good, half, unknown])
    assert [receipt.accepted for receipt in receipts] == [False, True, True, False]
    assert "line 1" in document(system, "junk", b'{"id": ')[0].reason
    plan = system.until(lambda plan: unit_of(plan, "good") and unit_of(plan, "half"), "junk")
    assert patient(plan, "half").priority == "emergency"
    letters = {(each["cause"], word) for each in dead_letters(system) for word in each["reason"].split()}
    assert {("unusable", "'id';"), ("set_aside", "'soonish'"), ("refused", "m99;")} <= letters


def test_the_calls_topic_takes_json_and_protobuf_past_a_poison_message(system):
    if not system.kafka:
        assert document(system, "topic", b"\xff\x00")[0].reason  # the same reader, over gRPC
        return
    event = events_pb2.Event(call_reported={"id": "binary", "location": place(2)})
    overrule = {"patient_pinned": {"patient": "binary", "unit": "m4"}}
    producer = KafkaProducer(bootstrap_servers=system.kafka)
    for body in (b"\xff\x00", None, event.SerializeToString(), json.dumps(overrule).encode()):
        producer.send(f"{system.prefix}calls", body, b"topic").get(30)
    producer.close()
    with CallCentre(system.kafka, "topic", topic_prefix=system.prefix) as centre:
        centre.report({"id": "text", "location": place(-2), "priority": "routine", "notes": SECRET})
        plan = next(
            p for p in centre.plans(60) if len({s["patient"] for r in p["routes"] for s in r["stops"]}) == 2
        )
    assert SECRET not in json.dumps(plan)
    assert patient(system.plan("topic"), "binary").pinned_unit is None
    assert any("gRPC only" in each["reason"] for each in dead_letters(system))


def test_the_examples_in_the_docs_get_a_plan_back(system, tmp_path):
    protos = map(str, (ROOT / "protos").rglob("*.proto"))
    protoc = [
        sys.executable,
        "-m",
        "grpc_tools.protoc",
        f"-I{ROOT}/protos",
        "--python_out=.",
        "--grpc_python_out=.",
    ]
    subprocess.run([*protoc, *protos], cwd=tmp_path, check=True)
    where = ["examples", *map(str, place(1, 1).values())]
    runs = [["call_over_grpc.py", str(system.port), *where]]
    runs += [["call_over_kafka.py", system.kafka, *where, system.prefix]] if system.kafka else []
    # With -S the project itself cannot be imported: only what was just generated.
    only_generated = {"PYTHONPATH": f"{tmp_path}:{sysconfig.get_path('purelib')}"}
    for script, *arguments in runs:
        command = [sys.executable, "-S", ROOT / "docs/examples" / script, *arguments]
        done = subprocess.run(command, env=only_generated, capture_output=True, text=True)
        assert re.fullmatch(r"m\d reaches \w+ in [\d.]+ min\n", done.stdout), done.stderr


def test_intake_triages_reads_the_standards_and_flags_what_may_be_one_incident(system):
    system.call("arrest", place(-3, 3), "triage", observations={"mpds": "9-E-1"})
    system.call("again", place(-3.02, 3), "triage", priority="routine")
    have = """<HospitalStatus><Hospital><Organization><OrganizationInformation>
        <OrganisationName OrganisationID="h2"/></OrganizationInformation></Organization>
        <EmergencyDepartmentStatus><EMSTraffic><EMSTrafficStatus>Closed</EMSTrafficStatus></EMSTraffic>
        </EmergencyDepartmentStatus><LastUpdateTime>2026-01-01T00:00:00Z</LastUpdateTime>
        </Hospital></HospitalStatus>"""
    receipts = document(system, "triage", have.encode())
    receipts += document(system, "triage", {"$id": "urn:eido:1", "eidoVersion": "1.0"})
    assert [receipt.reason for receipt in receipts] == ["", ""]
    plan = system.until(lambda plan: unit_of(plan, "arrest") and unit_of(plan, "again"), "triage")
    assert (patient(plan, "arrest").priority, unit_of(plan, "arrest")) == ("emergency", "m1")  # the ALS unit
    assert patient(plan, "arrest").rule.startswith("MPDS")
    assert patient(plan, "again").maybe_same_as == "arrest"
    assert "no_location" in patient(plan, "urn:eido:1").flags
    assert {stop.hospital for route in plan.routes for stop in route.stops} == {None, "h1"}


def test_the_plan_obeys_a_pin_and_says_why(system):
    system.call("c1", place(3, 3), "pins")
    system.report(
        {"region": "pins", "by": "Ana", "patient_pinned": {"patient": "c1", "unit": "m3", "hospital": "h1"}}
    )
    plan = system.until(lambda plan: unit_of(plan, "c1") == "m3", "pins")
    assert plan.routes[0].stops[1].hospital == "h1"
    why = system.dispatch.ExplainChoice(pb.ExplainChoiceRequest(region="pins", patient="c1")).explanation
    assert "dispatcher" in why.summary
    assert why.options[1].arrive_min < why.options[0].arrive_min
    assert "Ana: patient pinned" in run_cli("audit", "c1", "--region", "pins", *system.storage).stdout


def test_scarce_beds_go_to_the_most_urgent_and_everyone_gets_a_crew_even_without_one(system):
    def with_beds(plan):
        return {
            stop.patient for route in plan.routes for stop in route.stops if stop.hospital and not stop.no_bed
        }

    for name in ("r1", "r2"):
        system.call(name, place(1), "beds", priority="routine")
    system.until(lambda plan: with_beds(plan) == {"r1", "r2"}, "beds")
    for number in range(3):
        system.call(f"e{number}", place(-number), "beds", priority="emergency")
    plan = system.until(
        lambda plan: not plan.unserved and [name[0] for name in with_beds(plan)] == ["e", "e"], "beds"
    )
    flagged = {each.id for each in plan.patients if "no_hospital" in each.flags}
    assert flagged == {"r1", "r2", "e0", "e1", "e2"} - with_beds(plan)


def test_a_borrowed_unit_and_a_field_hospital_come_serve_and_go(system):
    def report(*events):
        if not system.kafka:
            assert all(receipt.accepted for receipt in document(system, "lent", events))
            return
        with CallCentre(system.kafka, "lent", topic_prefix=system.prefix) as centre:
            for event in events:
                centre.report(event)

    def names(plan):
        return {each.id for each in (*plan.units, *plan.hospitals)}

    report(
        {
            "unit_added": {
                "id": "aid1",
                "location": place(1),
                "skills": ["diver"],
                "lender": "the next county",
            }
        },
        {"hospital_added": {"id": "tent", "location": place(1, 1), "specialities": ["chamber"]}},
        {"id": "c1", "location": place(), "skills": ["diver"], "specialities": ["chamber"]},
    )
    plan = system.until(lambda plan: unit_of(plan, "c1") == "aid1", "lent")
    assert plan.routes[0].stops[1].hospital == "tent"
    report(
        {"call_cancelled": {"call": "c1"}},
        {"unit_removed": {"id": "aid1"}},
        {"hospital_removed": {"id": "tent"}},
    )
    system.until(lambda plan: names(plan) == {"m1", "m2", "m3", "m4", "h1", "h2"}, "lent")


def test_every_objective_can_be_switched_to_and_leaves_nobody_unplanned(system):
    random = Random(1)
    for number in range(12):
        spot = place(random.uniform(-4, 4), random.uniform(-4, 4))
        system.call(f"c{number}", spot, "objectives", deliver_within_min=45)
    system.until_ready("router")
    for kind in ("survivors", "travel", "makespan", "response"):
        system.report({"region": "objectives", "settings_changed": {"objective": kind}})
        rounds = system.metric("router", "goldenhour_solve_seconds_count", region="objectives")
        eventually(
            lambda n=rounds: (
                system.metric("router", "goldenhour_solve_seconds_count", region="objectives") > n
            )
        )
        plan = system.until(lambda plan: not plan.unserved, "objectives")
        assert plan.objective == kind
        assert any(stop.late for route in plan.routes for stop in route.stops)


def test_a_plan_follows_a_closure_and_flags_whoever_is_cut_off(system):
    def arrival(plan):
        return plan.routes and plan.routes[0].stops[0].arrive_min

    system.call("c1", place(4, 0), "grid")
    direct = arrival(system.until(arrival, "grid"))
    system.report({"region": "grid", "road_closed": {"id": "works", "points": [place(4, -2.5)]}})
    plan = system.plan("grid")
    assert arrival(plan) == pytest.approx(direct + 2, abs=0.1)
    assert min(point.lat for point in plan.routes[0].geometry[:5]) < place(3.5)["lat"]

    flood = {"id": "flood", "kind": "area", "points": [place(-2, 0)], "radius_m": 1200}
    system.report({"region": "grid", "road_closed": flood})
    system.call("c2", place(-2, 0), "grid")
    assert "unreachable" in system.plan("grid").unserved[0].reason
    system.report(*({"region": "grid", "road_reopened": {"id": name}} for name in ("works", "flood")))
    system.until(lambda plan: unit_of(plan, "c1") and unit_of(plan, "c2"), "grid")


def test_send_is_safe_to_repeat_and_status_shows_its_calls(system, tmp_path):
    rows = ["{},{lat},{lon},urgent".format(name, **place(n)) for n, name in enumerate(["b", "=a"])]
    (calls := tmp_path / "calls.csv").write_text("\n".join(["id,lat,lon,priority", *rows, "c,,,urgent"]))
    assert [system.cli("send", calls, "--region", "send").returncode for _ in range(2)] == [0, 0]
    system.until(lambda plan: len(plan.unserved) == 1, "send")
    shown = json.loads(system.cli("status", "--region", "send", "--json", "-o", tmp_path / "plan.csv").stdout)
    assert [each["id"] for each in shown["patients"]] == ["=a", "b", "c"]
    assert [each["patient"] for each in shown["unserved"]] == ["c"]
    assert ",'=a," in (tmp_path / "plan.csv").read_text()
    assert "did you mean 'send'" in system.cli("status", "--region", "sned").stderr


def test_the_router_solves_and_coverage_covers_for_a_caller(system):
    router = stubs.RouterServiceStub(system.channel("router"))
    scenario = {
        "travel": {"kind": "planar"},
        "hospitals": [{"id": "h", "location": {"x": 3, "y": 4}}],
        "ambulances": [{"id": "a", "location": {"x": 0, "y": 0}}],
        "patients": [{"id": "p", "location": {"x": 3, "y": 0}, "deliver_by_min": 9}],
    }
    for kind, value in {
        "travel": 7,
        "makespan": 7,
        "survivors": 1,
        "response": 10 * (3 + 7 / 4) + 3.5,
    }.items():
        request = pb.SolveRequest(
            scenario=scenario | {"objective": {"kind": kind}}, method="lns", iterations=50
        )
        assert router.Solve(request).plan.objective_value == pytest.approx(value)
    with pytest.raises(grpc.RpcError, match="files and URLs are not opened"):
        router.Solve(pb.SolveRequest(scenario=scenario | {"travel": {"kind": "roads", "path": "roads"}}))
    coverage = stubs.CoverageServiceStub(system.channel("coverage"))
    placed = coverage.Cover(pb.CoverRequest(region="quiet", time_limit_s=1)).result.placement
    assert sum(each.ambulances for each in placed) == 4
    assert coverage.GetCoverage(pb.GetCoverageRequest(region="quiet")).covered_once == 1


def test_every_service_has_reflection_metrics_and_logs_that_tell_nothing_of_patients(system):
    system.call("secret", place(), "quiet", notes=SECRET, address=SECRET)
    system.until(lambda plan: unit_of(plan, "secret"), "quiet")
    samples = [sample for service in SERVICES for sample in system.metrics(service)]
    assert all(sample.name.startswith("goldenhour_") for sample in samples)
    wanted = (
        "calls_total rejects_total call_to_plan_seconds_count solve_seconds_count objective waiting_patients"
    )
    wanted += " plans_total journal_lag_events coverage_share"
    assert {f"goldenhour_{name}" for name in wanted.split()} <= {sample.name for sample in samples}
    for service in SERVICES:
        assert (
            "grpc.health.v1.Health"
            in ProtoReflectionDescriptorDatabase(system.channel(service)).get_services()
        )
    log = system.log.read_text()
    assert {json.loads(line)["service"] for line in log.splitlines() if line.startswith("{")} == set(SERVICES)
    assert SECRET not in log + str(samples)
    assert '"level": "error"' not in log


def test_with_the_router_dead_calls_are_planned_and_once_back_it_improves_them_under_load(broker, tmp_path):
    random, sent = Random(2), []

    def call():
        sent.append(f"c{len(sent)}")
        priority = random.choice(["emergency", "urgent", "routine"])
        system.call(sent[-1], place(random.uniform(-4, 4), random.uniform(-4, 4)), priority=priority)

    def improvements():
        plan = system.plan()
        return sum(each.source == "router" and "better" in each.reason for each in (*plan.earlier, plan))

    town = write_town(tmp_path / "town", units=8)
    with System(tmp_path, town, kafka=broker.address, flags=["--no-restart", "--partitions", 1]) as system:
        system.signal("router")
        for _ in range(60):
            call()
        system.until(lambda plan: len(plan.patients) == 60 and not plan.unserved)
        assert json.loads(system.cli("status", "--json").stdout)["services"]["router"] == "down"
        assert system.metric("dispatch", "goldenhour_plans_total", source="router") == 0

        serve = [GOLDENHOUR, "serve", "router", "--region", town, "--port", system.port, *system.storage]
        with subprocess.Popen([*map(str, serve)]) as router:
            try:
                eventually(improvements, 120)
                accepted, started = (
                    system.metric("dispatch", "goldenhour_plans_total", source="router"),
                    time.time(),
                )
                while system.metric("dispatch", "goldenhour_plans_total", source="router") < accepted + 3:
                    assert len(sent) < 1200, "the router is starved"
                    for _ in range(10):
                        call()
                        time.sleep(max(started + (len(sent) - 60) / 20 - time.time(), 0))
            finally:
                router.terminate()
        assert router.returncode == 0


def test_up_restarts_a_dead_service_stops_cleanly_and_starts_where_it_left_off(tmp_path):
    with System(tmp_path, write_town(tmp_path / "town")) as system:
        system.call("c1", place(), priority="urgent")
        dead = system.pid("fallback")
        system.signal("fallback")
        eventually(lambda: system.pid("fallback") != dead and system.is_ready("fallback"), 90)
        before = system.until(lambda plan: unit_of(plan, "c1"))
        second = run_cli("up", tmp_path / "town", "--data", system.data)
        assert "another `up`" in second.stderr
        assert system.stop() == 0
        assert system.log.read_text().count('"stopped"') == len(SERVICES)
        assert not list((system.data / "run").glob("*.pid"))
        assert "is `goldenhour up` running?" in system.cli("status").stderr
        system.start()
        after = system.plan()
        assert after.revision >= before.revision
        assert (after.patients[0].received, unit_of(after, "c1")) == (
            before.patients[0].received,
            unit_of(before, "c1"),
        )
