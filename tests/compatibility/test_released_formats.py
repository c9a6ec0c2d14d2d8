"""What a release stored, and the protos that it served, must go on working. Never edit the samples."""

import json
import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from goldenhour.services.journal.codec import decode_event
from tests.chaos.serving import Services
from tests.support import ROOT, run_cli

V1 = Path(__file__).parent / "v1"


@pytest.fixture
def data(tmp_path):
    (tmp_path / "data").mkdir()
    return Path(shutil.copy(V1 / "journal.sqlite", tmp_path / "data")).parent


def alter(data, statement):
    with closing(sqlite3.connect(data / "journal.sqlite")) as database, database:
        return database.execute(statement).fetchall()


@pytest.mark.parametrize("start_from", ["latest", "base"])
def test_a_journal_opens_whole_from_either_snapshot(data, start_from):
    if start_from == "base":
        alter(data, "DELETE FROM snapshots WHERE kind = 'latest'")
    with Services(data.parent, V1 / "region") as system:
        system.serve("dispatch")
        plan = system.plan()
    assert json.loads((V1 / "expected.json").read_text()) == {
        "revision": plan.revision,
        "objective": plan.objective,
        "patients": {each.id: [each.priority, each.stage] for each in plan.patients},
        "routes": {r.ambulance: [[s.action, s.patient, s.hospital] for s in r.stops] for r in plan.routes},
        "beds": {each.id: each.beds for each in plan.hospitals},
        "closures": [each.id for each in plan.closures],
    }


def test_its_history_and_dead_letters_can_be_read(data):
    kinds = {decode_event(entry).kind for [entry] in alter(data, "SELECT entry FROM events")}
    assert len(kinds - {"region_opened", "moves_proposed"}) == 10  # those two are in the snapshots
    assert "closed served m3 h1 delivered" in run_cli("audit", "served", "--data", data).stdout
    assert "m9" in run_cli("audit", "--dead-letters", "--data", data).stdout


def test_a_journal_of_a_later_format_is_refused(data):
    alter(data, "PRAGMA user_version = 99")
    assert "has format 99" in run_cli("audit", "served", "--data", data).stderr


def test_a_region_a_scenario_a_plan_and_a_coverage_problem_open(tmp_path):
    commands = [
        ["validate", V1 / "region"],
        ["check", V1 / "scenario.json", V1 / "plan.json"],
        ["cover", V1 / "coverage.json", "--iterations", 10, "-o", tmp_path / "result.json"],
    ]
    assert [run_cli(*command).returncode for command in commands] == [0, 0, 0]


def test_the_protos_break_no_released_client(tmp_path):
    def breaks(protos):
        buf = [Path(sys.executable).with_name("buf"), "breaking", protos, "--against", V1 / "protos.binpb"]
        done = subprocess.run(buf, capture_output=True, text=True)
        return done.returncode, done.stdout + done.stderr

    assert breaks(ROOT / "protos") == (0, "")
    events = shutil.copytree(ROOT / "protos", tmp_path / "protos") / "goldenhour/v1/events.proto"
    events.write_text(events.read_text().replace("string address = 3", "string street = 3"))
    assert "street" in breaks(tmp_path / "protos")[1]
