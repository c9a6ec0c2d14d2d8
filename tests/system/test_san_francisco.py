import asyncio
import json

import pytest

from goldenhour.services.journal.history import Past, existing_journal
from goldenhour.services.runtime.config import Storage
from goldenhour.v1 import services_pb2 as pb
from tests.chaos.rig import PATIENCE_S
from tests.harness import System, eventually
from tests.support import SHARED, needs_shared

pytestmark = needs_shared
CITY = SHARED / "data/san-francisco"


@pytest.fixture(scope="module")
def system(kafka, tmp_path_factory):
    with System(tmp_path_factory.mktemp("city"), CITY, kafka=kafka, flags=["--partitions", 1]) as system:
        yield system


def test_emptying_one_side_of_the_city_brings_a_move_up(system):
    def posted_west(plan):
        return [
            unit.id for unit in plan.units if unit.status == "available" and sites.get(unit.post, 0) < -122.44
        ]

    sites = {site.id: site.location.lon for site in system.dispatch.GetMap(pb.GetMapRequest()).sites}
    eventually(lambda: system.metric("coverage", "goldenhour_solve_seconds_count"), PATIENCE_S)
    west = posted_west(system.plan())
    assert len(west) >= 3
    system.report(*({"unit_reported": {"id": unit, "status": "out_of_service"}} for unit in west))
    system.until(posted_west, seconds=PATIENCE_S)
    system.report(*({"unit_reported": {"id": unit, "status": "available"}} for unit in west))


def test_a_replay_of_the_first_day_serves_every_call_exactly_once(system, tmp_path):
    header, *rows = (CITY / "calls.csv").read_text().splitlines()
    hours = range(12, 16) if system.kafka else range(24)  # the whole day takes half a minute
    rows = [row for row in rows if any(f",2018-01-18T{hour:02}" in row for hour in hours)]
    (day := tmp_path / "day.csv").write_text("\n".join([header, *rows]))
    done = system.cli("replay", day, "--speed", 3000)
    assert done.stdout.startswith(f"{len(rows)} calls played, {len(rows)} served exactly once"), done.stderr
    assert json.loads(system.cli("status", "--json").stdout)["patients"] == []

    async def arrivals():
        storage = Storage(system.data, system.kafka, system.prefix)
        async with existing_journal(storage) as journal:
            steps = Past(journal, journal.partition_of("san-francisco")).steps()
            reports = [step.event.unit_reported async for step in steps if step.event.unit_reported]
        return [report.patient for report in reports if report.status == "on_scene"]

    assert sorted(asyncio.run(arrivals())) == sorted(row.split(",")[0] for row in rows)
