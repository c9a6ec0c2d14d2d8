"""Today's services on what the first release really left on Kafka."""

import json

from goldenhour.services.producer import CallCentre
from tests.chaos.rig import PATIENCE_S, states_of, with_journal
from tests.harness import eventually
from tests.support import run_cli

from .released import REGIONS, SAMPLE, lay_down, towns, view


def opens_whole(system, sample):
    system.serve("dispatch")
    assert {region: view(system.plan(region)) for region in REGIONS} == sample["plans"]

    system.serve("intake", "fallback")
    for region, was in sample["plans"].items():
        with CallCentre(system.kafka, region, topic_prefix=system.prefix) as centre:
            for plan in centre.plans(PATIENCE_S):  # from the release's first plan on
                if "unread" in {stop["patient"] for route in plan["routes"] for stop in route["stops"]}:
                    break
            else:
                raise AssertionError("the call that was left on the topic was not planned")
        patients = view(system.plan(region))["patients"]
        assert patients == was["patients"] | {"unread": patients["unread"]}
    # Nothing that the release had taken in is taken in again.
    eventually(lambda: system.metric("intake", "goldenhour_reports_total") == len(REGIONS), PATIENCE_S)
    assert len(with_journal(system, lambda journal: journal.dead_letters())) == len(REGIONS)
    eventually(lambda: states_of(system, "intake") == states_of(system, "dispatch"), PATIENCE_S, "agreeing")
    # It starts from the base snapshot.
    assert "transporting" in run_cli("audit", "carried", "--region", "north", *system.storage).stdout


def test_its_journal_snapshots_positions_and_plans_open_whole(system, admin, tmp_path):
    lay_down(system, admin, sample := json.loads(SAMPLE.read_text()))
    system.regions = towns(tmp_path)
    opens_whole(system, sample)
