import json
import subprocess
import sys
from pathlib import Path

import msgspec
import pytest
from msgspec import inspect

from goldenhour.coverage import CoverageProblem, CoverageResult
from goldenhour.domain.decoding import decode
from goldenhour.domain.events import Event
from goldenhour.domain.live_plan import Explanation, LivePlan, LiveRoute, LiveStop
from goldenhour.domain.plan import Plan, Unserved
from goldenhour.domain.scenario import Scenario
from goldenhour.domain.state import Change, Revision
from goldenhour.services.journal.codec import StoredState
from goldenhour.services.journal.interface import Entry
from goldenhour.services.journal.kafka.parts import best_snapshot, join_plan, split_plan, split_snapshot
from goldenhour.services.runtime.wire import from_message, to_message
from goldenhour.v1 import board_pb2, coverage_pb2, events_pb2, routing_pb2, storage_pb2
from tests.support import ROOT


def structs_in(info):
    if isinstance(info, inspect.StructType):
        return [info]
    inner = info.types if isinstance(info, inspect.UnionType) else [getattr(info, "item_type", None)]
    return [found for each in inner if each for found in structs_in(each)]


def mismatches(record, message):
    if {field.name for field in record.fields} != set(message.fields_by_name):
        yield message.name, {field.name for field in record.fields} ^ set(message.fields_by_name)
        return
    for field in record.fields:
        wire = message.fields_by_name[field.name]
        for inner in structs_in(field.type):
            yield from mismatches(inner, wire.message_type)
        # Protobuf does not send a zero, so reading one back must not give some other default.
        if not (wire.has_presence or wire.is_repeated or field.required) and field.default not in (0, ""):
            yield message.name, field.name


@pytest.mark.parametrize(
    ("record", "message"),
    [
        (Event, events_pb2.Event),
        (StoredState, storage_pb2.StoredState),
        (LivePlan, board_pb2.LivePlan),
        (Explanation, board_pb2.Explanation),
        (Scenario, routing_pb2.Scenario),
        (Plan, routing_pb2.Plan),
        (CoverageProblem, coverage_pb2.CoverageProblem),
        (CoverageResult, coverage_pb2.CoverageResult),
    ],
)
def test_each_record_has_the_fields_of_its_message(record, message):
    assert list(mismatches(inspect.type_info(record), message.DESCRIPTOR)) == []


def test_a_matrix_with_no_way_and_a_zero_limit_survive_the_wire():
    travel = {"kind": "matrix", "minutes": [[0, None], [2.5, 0]]}
    units = [{"id": "a", "location": {"index": 0}, "max_patients": 0}]
    scenario = decode({"travel": travel, "ambulances": units, "patients": []}, Scenario)
    assert from_message(to_message(scenario, routing_pb2.Scenario), Scenario) == scenario


def test_the_generated_code_is_that_of_the_protos(tmp_path):
    protos = sorted(map(str, Path(ROOT, "protos").rglob("*.proto")))
    protoc = [sys.executable, "-m", "grpc_tools.protoc", f"-I{ROOT}/protos", f"--python_out={tmp_path}"]
    subprocess.run([*protoc, *protos], check=True)
    fresh = {path.name: path.read_text() for path in tmp_path.rglob("*_pb2.py")}
    assert fresh == {path.name: path.read_text() for path in (ROOT / "goldenhour/v1").glob("*_pb2.py")}


def test_a_plan_too_large_for_one_message_comes_in_parts_that_join_up():
    names = [f"patient-{number:040}" for number in range(9000)]
    changes = tuple(Change("assigned", name, "m1") for name in names)
    plan = LivePlan(
        "town",
        "response",
        changes=changes,
        earlier=(Revision(1, changes=changes), Revision(2, changes=changes[:1])),
        routes=(LiveRoute("m1", tuple(LiveStop("treat", name) for name in names)), LiveRoute("m2")),
        unserved=tuple(map(Unserved, names)),
        part=1,
        parts=1,
    )
    parts = split_plan(plan)
    assert len(parts) > 3
    assert max(map(len, parts)) < 1_000_000
    assert join_plan([json.loads(part) for part in parts]) == json.loads(msgspec.json.encode(plan))


def test_a_half_written_snapshot_is_passed_over_for_the_last_whole_one():
    old, stale, cut = (
        split_snapshot(20, b"o" * 1_200_000),
        split_snapshot(10, b"s"),
        split_snapshot(30, b"n" * 900_000),
    )
    entries = [Entry(n, value, key) for n, (key, value) in enumerate([old[0], *stale, cut[0], *old[1:]])]
    assert b"".join(part.value for part in best_snapshot(entries)) == b"o" * 1_200_000
