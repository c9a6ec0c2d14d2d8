"""San Francisco's twin, fitted on five days and judged on the next seven: python -m benchmarks.twin"""

import argparse
import time
from datetime import date
from pathlib import Path

import numpy as np
from msgspec.structs import replace

from goldenhour.coverage import problem_from
from goldenhour.coverage.day import day_of
from goldenhour.coverage.nested import ranked_sites
from goldenhour.formats.cad import import_calls
from goldenhour.formats.days import Days
from goldenhour.formats.jsonfile import read_json
from goldenhour.formats.mapping import Mapping
from goldenhour.formats.region import load_region
from goldenhour.policies.world import World
from goldenhour.simulation.fitting import calibrate
from goldenhour.simulation.study import Study

ROOT = Path(__file__).resolve().parent.parent
CITY = ROOT.parent / "shared/data/san-francisco"
FITTED_ON, JUDGED_ON = Days(None, date(2018, 1, 17)), Days(date(2018, 1, 18), None)
_MOST_FREE = 40


def row(name, figures, *more):
    cells = [f"{f.mean_min:.2f} | {f.p90_min:.1f} | {f.late_share:.1%}" for f in figures.values()]
    print(f"| {' | '.join(map(str, [name, *cells, *more]))} |", flush=True)


def compare(world, calls, policies, options, label="", slower=1.0, seeds=1):
    study = Study(world, calls, seeds=seeds, slower=slower, jobs=options.jobs)
    report = study.report(policies, match=False)
    if not label:
        row("What happened", report.actual, dict(report.quietest_third.late["actual"]), "", "")
    for name in policies:
        details, quiet = report.details[name], report.quietest_third.late[name]
        row(
            f"{name}{label}",
            report.policies[name],
            quiet,
            details.move_ups,
            f"{details.driving.to_sites_min:.1f}",
        )
    for name, differences in report.differences.items():
        print(f"  {name}, late emergencies: {differences['emergency']['late_share']}", flush=True)


def fitted_twin():
    """The twin, and the calls on which to judge it."""
    region, mapping = load_region(CITY), read_json(ROOT / "docs/examples/san-francisco-mapping.json", Mapping)
    started = time.process_time()
    seen = import_calls(CITY / "raw/calls_2018-01.csv", mapping, region, FITTED_ON)
    twin = calibrate(region, seen.calls, seen.dispatches).region
    print(f"Fitted in {time.process_time() - started:.0f} s of CPU: {twin.settings.travel}\n")
    return twin, import_calls(CITY / "raw/calls_2018-01.csv", mapping, region, JUDGED_ON).calls


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--jobs", type=int, default=2)
    options = parser.parse_args()
    if not CITY.is_dir():
        print("skipped: ../shared, with San Francisco's calls, is absent")
        return
    twin, calls = fitted_twin()
    world = World(twin)
    print("| | Emergency | 90th | Late | Urgent | 90th | Late | Quietest third | Move-ups | To sites |")
    compare(world, calls, ["current", "optimized"], options, seeds=options.seeds)
    compare(world, calls, ["dsm"], options, ", one seed")
    compare(world, calls, ["current", "optimized"], options, ", 20% slower", slower=1.2)
    compare(World(replace(twin, posts=compliance_table(twin))), calls, ["current"], options, ", with a table")
    print(f"\nLate emergencies with a free unit at every site, always: {floor(world, calls):.1%}")


def compliance_table(region):
    """As `cover --table` writes it."""
    problem = replace(problem_from(region), fleet=_MOST_FREE)
    day = day_of(problem, None)
    sites = [problem.sites[n].id for n in ranked_sites(day.scorers[0], day.capacity, _MOST_FREE)]
    return {free: tuple(sites[:free]) for free in range(1, len(sites) + 1)}


def floor(world, calls):
    """What no policy that waits at the sites can beat by much: the delays, and the shortest drive."""
    settings, dice = world.settings, np.random.default_rng(0)
    sites, late = [site.location for site in world.region.sites], []

    def varied(mean, spread):
        return mean * dice.lognormal(-(spread**2) / 2, spread, 1000)

    handling = settings.handling["emergency"]
    for call in (call for call in calls if call.priority == "emergency"):
        drive = (
            world.travel.under((), world.hour(call.received))
            .driving("sirens")
            .matrix(sites, [call.location])
            .min()
        )
        minutes = varied(handling.mean_min, handling.spread) + varied(
            settings.turnout_min, settings.turnout_spread
        )
        late.append(
            (
                minutes + varied(drive, settings.travel.siren_spread) > settings.target("emergency").reach_min
            ).mean()
        )
    return np.mean(late)


if __name__ == "__main__":
    main()
