"""The short fault run, and the proof that its checker can fail."""

import random
import sqlite3
from contextlib import closing
from copy import deepcopy

import pytest

from tests.harness import eventually
from tests.support import require

from .checker import SECRET, open_patients, violations
from .faults import WEIGHTS
from .rig import PATIENCE_S, REGIONS, Rig, kill_outright
from .run import gather, run
from .traffic import Traffic

pytestmark = pytest.mark.timeout(900)

# A hang ends as a kill does, every service is killed at once, and a full disk restarts the brokers.
MET_ELSEWHERE = ("hang", "kill_service", "restart_brokers")


@pytest.fixture(scope="module")
def on_kafka(tmp_path_factory):
    require("java", "mvn")
    kinds = [kind.__name__ for kind in WEIGHTS if kind.__name__ not in MET_ELSEWHERE]
    return run(tmp_path_factory.mktemp("chaos"), "kafka", seed=1, only=kinds)


def test_every_kind_of_fault_on_sqlite_loses_no_call_and_double_books_nobody(tmp_path):
    evidence = run(tmp_path, "sqlite", seed=1)
    assert violations(evidence) == []
    assert evidence.acknowledged & evidence.closed


def test_faults_on_kafka_lose_no_call_and_double_book_nobody(on_kafka):
    assert violations(on_kafka) == []
    assert on_kafka.acknowledged & on_kafka.closed
    assert len(on_kafka.publishers) > len(REGIONS)


def test_a_call_wiped_from_a_real_journal_is_found_to_be_lost(tmp_path):
    with Rig(tmp_path, "sqlite", mount=False) as rig, Traffic(rig.systems, REGIONS, seed=1) as traffic:
        [system] = rig.systems
        call = traffic.new_call(random.Random(1), location=None)  # no crew will go and close it
        eventually(lambda: traffic.send(call), PATIENCE_S)
        kill_outright(system)
        with closing(sqlite3.connect(system.data / "journal.sqlite")) as database, database:
            database.execute("UPDATE events SET entry = x'' WHERE instr(entry, ?)", [call["id"].encode()])
        system.start(wait=False)
        rig.until_healthy()
        found = violations(gather(traffic, rig.systems, settle_s=2))
    assert f"lost: {call['call_reported']['id']} was acknowledged, and is neither open nor closed" in found


def _busy_plan(evidence):
    """A watched plan in which a unit has work, and that is also on the topic."""
    published = {
        (plan["region"], plan["revision"]) for plans in evidence.publishers.values() for plan in plans
    }
    watched = (plan for plans in evidence.watches.values() for plan in plans)
    return next(
        plan
        for plan in watched
        if plan["routes"]
        and (plan["region"], plan["revision"]) in published
        and not plan["routes"][0]["stops"][0].get("assists")
    )


def _a_closed_call(evidence):
    """Its id, and the last plan of its region."""
    for plan in evidence.final:
        for watched in evidence.watches[0, plan["region"]]:
            if closed := (open_patients(watched) & evidence.closed) - evidence.restored:
                return min(closed), plan
    raise AssertionError("no call was closed")


def _lose_a_call(evidence):
    evidence.acknowledged.add("never-shown")


def _drop_a_call_unasked(evidence):
    del evidence.closing[_a_closed_call(evidence)[0]]


def _bring_a_call_back(evidence):
    call, last = _a_closed_call(evidence)
    last["revision"] += 1
    last["unserved"] = [*last["unserved"], {"patient": call}]


def _invent_a_call(evidence):
    evidence.sent.remove(_a_closed_call(evidence)[0])


def _open_a_call_twice(evidence):
    plan, change = _busy_plan(evidence), {"kind": "opened", "patient": "c1"}
    plan["earlier"] = [{"number": number, "changes": [change]} for number in (1, 2, 3)]


def _send_two_units(evidence):
    plan = _busy_plan(evidence)
    plan["units"].append({"id": "spare", "on_board": [], "seats": 9})
    plan["routes"].append(plan["routes"][0] | {"ambulance": "spare"})


def _overfill_a_unit(evidence):
    plan = _busy_plan(evidence)
    plan["routes"][0]["stops"] += [{"action": "pickup", "patient": f"odd{number}"} for number in range(9)]


def _change_a_revision(evidence):
    _busy_plan(evidence)["routes"].pop()


def _show_an_old_plan(evidence):
    plans = max(evidence.watches.values(), key=len)
    plans.append(plans[0])


def _publish_twice(evidence):
    plans = next(iter(evidence.publishers.values()))
    plans.append(plans[-1])


def _publish_nothing_new(evidence):
    evidence.final[0]["revision"] += 10**6


def _disagree(evidence):
    *place, digest = evidence.states.pop()
    evidence.states.append((*place, digest + 1))


def _log_a_note(evidence):
    evidence.logs += SECRET


def _stall_unasked(evidence):
    evidence.logs += "console ended with status 3; restarting"


def _crash(evidence):
    evidence.logs += "intake ended with status 1; restarting"


@pytest.mark.parametrize(
    ("tamper", "rule"),
    [
        (_lose_a_call, "lost"),
        (_drop_a_call_unasked, "vanished"),
        (_bring_a_call_back, "reopened"),
        (_bring_a_call_back, "not closed"),
        (_invent_a_call, "invented"),
        (_open_a_call_twice, "twice"),
        (_send_two_units, "double-booked"),
        (_overfill_a_unit, "double-booked"),
        (_change_a_revision, "forked"),
        (_show_an_old_plan, "fell"),
        (_publish_twice, "fell"),
        (_publish_nothing_new, "unpublished"),
        (_disagree, "diverged"),
        (_log_a_note, "leak"),
        (_crash, "crashed"),
        (_stall_unasked, "crashed"),
    ],
)
def test_the_checker_names_each_rule_that_is_broken(on_kafka, tamper, rule):
    evidence = deepcopy(on_kafka)
    tamper(evidence)
    assert rule in {problem.partition(":")[0] for problem in violations(evidence)}
