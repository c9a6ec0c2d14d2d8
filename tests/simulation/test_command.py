import json

import pytest
from msgspec.structs import replace

from goldenhour.domain.errors import InputError
from goldenhour.domain.scenario import Hospital
from goldenhour.formats.calls import write_calls
from goldenhour.formats.region import write_region
from tests.policies.desk import at, town
from tests.support import SHARED, needs_shared, run_cli, run_inside

from .logs import logged, random_log

HOSTILE = "<script>alert(1)</script>[/bold] $body"


@pytest.fixture
def simulate(tmp_path):
    region = town((0, 0, 10, 20), calls_at=range(20), name=HOSTILE)
    sites = (replace(region.sites[0], name=HOSTILE), *region.sites[1:])
    write_region(
        tmp_path,
        replace(region, sites=sites, hospitals=(*region.hospitals, Hospital("far", at(22), HOSTILE))),
    )
    write_calls(tmp_path / "calls.csv", [*random_log(12, every_min=30), logged(HOSTILE, 9, None)])

    def run(*options):
        arguments = [tmp_path, "--calls", tmp_path / "calls.csv", "-o", tmp_path / "report.json", *options]
        done = run_inside("simulate", *arguments)
        return json.loads((tmp_path / "report.json").read_text()), done.output

    return run


def test_it_writes_a_table_json_and_a_page_in_which_names_stay_text(simulate, tmp_path):
    report, printed = simulate("--fleet", "3..4", "-o", tmp_path / "report.html")
    assert list(report["policies"]) == ["closest", "optimized"]
    assert {"calls", "mean_min", "p90_min", "late_share"} <= report["policies"]["optimized"]["urgent"].keys()
    assert (report["fleet"], [each["fleet"] for each in report["fleets"]]) == (4, [3, 4])
    assert HOSTILE in printed and "closest needs" in printed and "no usable location" in printed
    html = (tmp_path / "report.html").read_text()
    assert "<script" not in html and "http:" not in html and "https:" not in html
    assert "&lt;script&gt;" in html and "<polyline" in html and "<rect" in html


def test_each_what_if_changes_the_answer(simulate):
    def closest(*options):
        return simulate("--policy", "closest", *options)[0]

    def ride(report):
        return report["details"]["closest"]["driving"]["to_hospital_min"]

    plain = closest()
    assert ride(closest("--close-hospital", "h")) > ride(plain)
    assert closest("--demand", 2)["calls"] == 2 * plain["calls"]
    assert closest("--fleet", 6)["fleet"] == 6
    assert closest("--incident", 7, "--incident-at", "5,1")["details"]["closest"]["with_deadline"] == 7
    assert (
        closest("--set", "targets.urgent.reach_min=0.01")["policies"]["closest"]["urgent"]["late_share"] == 1
    )


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--policy optimised", "optimized"),
        ("--fleet 9..3", "fleet: expected sizes"),
        ("--fleet 0", "fleet: expected 1 to"),
        ("--demand nan", "demand: expected"),
        ("--seed -1", "seed: expected"),
        ("--close-hospital x", "no hospital 'x'"),
        ("--close-hospital h --close-hospital far", "no hospital open"),
        ("--incident 0", "incident: expected"),
        ("--incident-at 1,2", "need --incident"),
        ("--incident 5 --incident-at here", "expected x,y"),
        ("--incident 5 --incident-time 1999-01-01", "not on one of the log's days"),
        ("--set coverage.modle=dsm", "modle"),
        ("--set turnout_min", "NAME=VALUE"),
        ("-o report.txt", "ends in .json or .html"),
        ("-o nowhere/report.json", "no folder"),
    ],
)
def test_a_bad_option_is_named(simulate, options, message):
    with pytest.raises(InputError, match=message):
        simulate(*options.split())


@needs_shared
def test_optimized_beats_closest_on_a_real_day_on_real_roads(tmp_path):
    folder = SHARED / "data" / "san-francisco"
    (tmp_path / "day.csv").write_text("\n".join((folder / "calls.csv").read_text().splitlines()[:101]))
    options = ["--calls", tmp_path / "day.csv", "--roads", folder / "roads", "--no-match"]
    done = run_cli("simulate", folder, *options, "-o", tmp_path / "report.json")
    assert done.returncode == 0, done.stderr
    policies = json.loads((tmp_path / "report.json").read_text())["policies"]
    assert sum(figures["calls"] for figures in policies["optimized"].values()) == 100
    assert policies["optimized"]["emergency"]["mean_min"] < policies["closest"]["emergency"]["mean_min"]
