import csv
import json
import subprocess
import sys

import pytest

from goldenhour.coverage import METHODS, CoverageProblem, cover
from goldenhour.domain.decoding import decode
from goldenhour.domain.errors import InputError
from goldenhour.domain.record import WEEKDAYS
from goldenhour.domain.region import Region, Vehicle
from goldenhour.domain.scenario import Hospital
from goldenhour.formats.region import write_region
from tests.support import ROOT, SHARED, needs_shared, run_cli, run_inside

from .test_demand import CALLS, NORTH, SETTINGS, SITES


def run(*args):
    return run_inside("cover", *args).stdout


@pytest.fixture
def region(tmp_path):
    town = Region(SETTINGS, (Hospital("h", NORTH),), SITES, (Vehicle("m1", "south"),), CALLS[:3])
    write_region(tmp_path / "town", town)
    return tmp_path / "town"


def test_a_region_is_covered_for_its_history(region, tmp_path):
    said = run(region, "--model", "mclp", "-o", tmp_path / "out.json")
    result = json.loads((tmp_path / "out.json").read_text())
    assert result["placement"] == [{"site": "north", "ambulances": 1}]
    assert (result["objective_value"], result["bound"], result["feasible"]) == (2, 2, True)
    assert "66.7% once" in said


@pytest.mark.parametrize("option", [("--hours", "22-6"), ("--weight", "urgent=5")])
def test_hours_and_weights_change_the_demand(region, option):
    assert run(region, *option).splitlines()[-1].split() == ["south", "1"]


@pytest.mark.parametrize("option", ["--hours 22-6", "--periods 6,22", "--weight emergency=10"])
def test_an_option_that_the_history_cannot_answer_is_an_error(region, option):
    (region / "history.csv").write_text("lat,lon\n37.8,-122.4\n")
    with pytest.raises(InputError, match=f"{option.split()[0]} can have no effect: the history has no"):
        run(region, *option.split())


def test_what_was_assumed_of_the_region_and_its_calls_is_said(region):
    rows = "lat,lon,received,priority,the_triage\n37.8,-122.4,2024-05-14 12:00,urgent,\n37.7,-122.4,,,\n"
    (region / "history.csv").write_text(rows)
    said = run_inside("cover", region, "--hours", "2-4", "--weight", "urgent=2").stderr
    for words in (
        "'the_triage' is not read",
        "no time: 1 of 2",
        "no past call came from 02:00",
        "count 1 each",
    ):
        assert words in said


def test_own_priorities_have_weights_and_give_the_standard_and_a_roster_its_average_day(region):
    settings = json.loads((region / "region.json").read_text())
    settings["targets"] = {"P1": {"reach_min": 6}, "P2": {"reach_min": 15}}
    (region / "region.json").write_text(json.dumps(settings))
    (region / "history.csv").write_text("lat,lon,priority\n37.7,-122.4,P1\n" + "37.8,-122.4,P2\n" * 2)
    (region / "ambulances.csv").write_text("id,home,days\nweek,south,Mon-Fri\nend,south,Sat-Sun\n")
    said = run(region, "--weight", "p1=5")
    assert said.splitlines()[-1].split() == ["south", "1"] and "north" not in said
    assert f"within {6 - SETTINGS.turnout_min:g} min" in said


def test_the_next_ambulance_joins_the_homes_or_an_earlier_result(region, tmp_path):
    assert "Add 1 at north" in run(region, "--model", "artm", "--add", 1)
    run(region, "-o", tmp_path / "first.json")
    assert "Add 1 at south" in run(region, "--model", "artm", "--keep", tmp_path / "first.json")


@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ("--add 0", {"south": 2, "north": 1}),
        ("--keep homes --fleet 3", {"south": 2, "north": 1}),
        ("--add 0 --hours 8-20", {"south": 2, "north": 2}),
        ("--add 0 --hours 20-8", {"south": 2}),
    ],
)
@pytest.mark.parametrize("days", [["Mon-Fri", "Sat-Sun"], [""]])
def test_a_roster_keeps_the_crews_on_duty_and_not_its_rows(region, tmp_path, days, options, kept):
    shifts = 2 * ["south,08:00,20:00", "south,20:00,08:00", "north,08:00,20:00"]
    rows = [f"m{n}{some},{shift},{some}" for n, shift in enumerate(shifts) for some in days]
    (region / "ambulances.csv").write_text("\n".join(["id,home,shift_start,shift_end,days", *rows]))
    said = run_inside("cover", region, *options.split(), "-o", tmp_path / "out.json").stderr
    placement = json.loads((tmp_path / "out.json").read_text())["placement"]
    assert {entry["site"]: entry["ambulances"] for entry in placement} == kept
    assert f"homes: {sum(kept.values())}, from a roster of {len(rows)} rows" in said


def test_a_weekly_roster_s_fleet_is_its_crews_on_duty(region):
    rows = [f"m{n}{day},south,{n:02}:00,{n + 8:02}:00,{day}" for n in (0, 8, 16) for day in WEEKDAYS]
    (region / "ambulances.csv").write_text("\n".join(["id,home,shift_start,shift_end,days", *rows]))
    assert "placed: 1, from a roster of 21 rows" in run_inside("cover", region).stderr


def test_a_range_of_fleets_gives_the_curve(region, tmp_path):
    run(region, "--model", "dsm", "--fleet", "1..4", "-o", tmp_path / "curve.json")
    curve = json.loads((tmp_path / "curve.json").read_text())["curve"]
    found = [(point["fleet"], point["objective_value"], point["feasible"]) for point in curve]
    assert found == [(1, 0, False), (2, 0, True), (3, 2, True), (4, 3, True)]


def test_periods_show_their_moves(region):
    assert run(region, "--periods", "8,20").splitlines()[-1].split() == ["moves", "1", "1"]
    assert run(region, "--periods", "8,20", "--move-cost", 9).splitlines()[-1].split() == ["moves", "0", "0"]


def test_the_map_has_the_staffed_sites_and_the_uncovered_demand_longitude_first(region, tmp_path):
    run(region, "--model", "dsm", "-o", tmp_path / "map.geojson")
    site, missed = json.loads((tmp_path / "map.geojson").read_text())["features"]
    assert (site["geometry"]["coordinates"], site["properties"]["ambulances"]) == ([-122.4, 37.8], 1)
    assert (missed["geometry"]["coordinates"], missed["properties"]["kind"]) == ([-122.4, 37.7], "uncovered")


@pytest.mark.parametrize(
    "options",
    [
        "--fleet 5..2",
        "--fleet 2 --add 1",
        "--hours 7-25",
        "--periods noon",
        "--weight emergancy=2",
        "--fix north",
        "--model dms",
        "--move-cost -1",
        "--move-cost 1",
    ],
)
def test_a_bad_option_is_named(region, options):
    with pytest.raises(InputError, match=options.split()[0]):
        run(region, *options.split())


@needs_shared
def test_a_benchmark_result_passes_the_independent_checker(tmp_path):
    problem, out = SHARED / "benchmarks/dsm/d300-s70-a35.json", tmp_path / "out.json"
    assert run_cli("cover", problem, "--method", "tabu", "--iterations", 5000, "-o", out).returncode == 0
    verdict = subprocess.check_output([sys.executable, SHARED / "tools/check.py", problem, out], text=True)
    result = json.loads(out.read_text())
    optimum = json.loads((SHARED / "benchmarks/dsm.reference.json").read_text())[problem.stem]["value"]
    assert float(verdict.split()[1]) == pytest.approx(result["objective_value"])
    assert 0.995 * optimum <= result["objective_value"] <= optimum + 1e-6 <= result["bound"]


@needs_shared
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("model", "known"), [({"kind": "artm"}, 2982.1268579890657), ({"kind": "mclp", "r1_min": 5000}, 875_247)]
)
def test_the_known_answers_for_san_francisco_come_out(model, known, method):
    path = SHARED / "data/spopt-sf/SF_network_distance_candidateStore_16_censusTract_205_new.csv"
    rows = list(csv.DictReader(path.read_text().splitlines()))
    metres = {(row["name"], row["DestinationName"]): float(row["distance"]) for row in rows}
    people = {row["DestinationName"]: float(row["demand"]) for row in rows}
    sites = sorted({site for site, _ in metres})
    problem = {
        "model": model,
        "travel": {
            "kind": "matrix",
            "minutes": [[metres[site, tract] for tract in people] for site in sites],
        },
        "fleet": 4,
        "sites": [{"id": site} for site in sites],
        "demand": [{"id": tract, "weight": weight} for tract, weight in people.items()],
    }
    result = cover(decode(problem, CoverageProblem), method=method, iterations=200)
    assert result.objective_value == pytest.approx(known, rel=1e-13)


def test_a_unit_whose_home_is_a_hospital_is_kept_there(tmp_path):
    folder, first, second = tmp_path / "town", tmp_path / "first.json", tmp_path / "second.json"
    run_inside("init", folder)
    for keep, output in (("homes", first), (first, second)):
        run(folder, "--keep", keep, "-o", output)
    placed = {entry["site"]: entry["ambulances"] for entry in json.loads(second.read_text())["placement"]}
    assert (placed["h1"], sum(placed.values())) == (1, 5)


@pytest.mark.parametrize(
    ("output", "cause"), [("case.json", "overwrite"), ("out.csv", ".json"), ("no/out.json", "No such")]
)
def test_an_unusable_output_is_refused_before_solving(tmp_path, monkeypatch, output, cause):
    problem, content = tmp_path / "case.json", (ROOT / "docs/examples/coverage.json").read_bytes()
    problem.write_bytes(content)
    monkeypatch.delattr("goldenhour.cli.cover.cover")
    with pytest.raises((InputError, OSError), match=cause):
        run(problem, "-o", tmp_path / output)
    assert problem.read_bytes() == content
