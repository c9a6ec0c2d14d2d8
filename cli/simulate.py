"""goldenhour simulate"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, time
from pathlib import Path
from statistics import median_low
from typing import Annotated, Any

import typer
from msgspec.structs import replace
from rich import box
from rich.console import Console
from rich.progress import Progress as Bar
from rich.table import Column, Table
from rich.text import Text

from goldenhour.domain.bounds import location_problem
from goldenhour.domain.decoding import decode
from goldenhour.domain.errors import InputError
from goldenhour.domain.places import Location
from goldenhour.domain.region import LoggedCall, Region
from goldenhour.formats.calls import read_calls
from goldenhour.formats.days import Days, calls_within
from goldenhour.formats.exporting import export_mapping, mapping_beside, write_export
from goldenhour.formats.jsonfile import write_json
from goldenhour.formats.region import load_region, region_files
from goldenhour.policies.outlook import World
from goldenhour.simulation import what_ifs
from goldenhour.simulation.export import dispatches_of
from goldenhour.simulation.luck import Luck
from goldenhour.simulation.overrides import with_settings
from goldenhour.simulation.policies import POLICIES, check_policy, moves_up
from goldenhour.simulation.reports import summary, wording
from goldenhour.simulation.reports.page import page
from goldenhour.simulation.reports.report import Report
from goldenhour.simulation.study import Study
from goldenhour.simulation.workers import Progress, cores

from .options import FromDay, UntilDay
from .outputs import check_output
from .terminal import printable, warn

_PROBLEMS_SHOWN = 10
_ROWS_SHOWN = 5
_FEW_CALLS = 200  # a run of these ends before another process has started
_VICTIM_DEADLINE_MIN = 240.0


def _what_if(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text, rich_help_panel="What if")


def command(
    folder: Annotated[Path, typer.Argument(metavar="REGION", help="The region's folder.")],
    calls: Annotated[Path, typer.Option(help="The call log, as CSV or xlsx.")],
    policy: Annotated[
        list[str] | None,
        typer.Option(
            help=f"{', '.join(POLICIES)}. May be repeated. "
            "By default optimized, and closest or, if the log has response_min, current."
        ),
    ] = None,
    output: Annotated[
        list[Path] | None, typer.Option("--output", "-o", help="A .json or .html report. May be repeated.")
    ] = None,
    first: FromDay = None,
    last: UntilDay = None,
    seed: int = 0,
    seeds: Annotated[int, typer.Option(help="Repeat with this many seeds, and pool the figures.")] = 1,
    jobs: Annotated[int | None, typer.Option(help="Runs at a time; by default one for each core.")] = None,
    export: Annotated[Path | None, typer.Option(help="Write the first policy's run as a CAD export.")] = None,
    match: Annotated[
        bool, typer.Option(help="Find how many ambulances the baseline needs to do as well.")
    ] = True,
    fleet: Annotated[str | None, _what_if("N|N..M|N,M", "A fleet size, a range or a list.")] = None,
    close_hospital: Annotated[list[str] | None, _what_if("ID", "It takes nobody. May be repeated.")] = None,
    demand: Annotated[float, _what_if("FACTOR", "Scale the number of calls.")] = 1.0,
    slower: Annotated[float, _what_if("FACTOR", "Drives take this much longer than planners think.")] = 1.0,
    incident: Annotated[int | None, _what_if("VICTIMS", "Add a mass-casualty incident.")] = None,
    incident_at: Annotated[
        str | None, _what_if("LAT,LON", "Its place; by default all over the region.")
    ] = None,
    incident_time: Annotated[str | None, _what_if("ISO", "Its start; by default a noon in mid-log.")] = None,
    incident_deadline: Annotated[
        float | None, _what_if("MIN", "The typical time to get a victim to hospital; 240 by default.")
    ] = None,
    roads: Annotated[Path | None, _what_if("PATH", "Drive on these roads: a folder or an OSM file.")] = None,
    setting: Annotated[
        list[str] | None, typer.Option("--set", metavar="NAME=VALUE", help="Override a field of region.json.")
    ] = None,
) -> None:
    """Replay a call log under each policy, and compare how soon patients are reached."""
    for path in output or ():
        _check_output(path, calls)
    sizes, days = _fleets(fleet), Days(first, last)
    _check_policies(policy or (), setting or (), bool(sizes))
    if incident is None and (incident_at or incident_time or incident_deadline is not None):
        raise InputError(
            "--incident-at, --incident-time and --incident-deadline need --incident, a number of victims"
        )
    region = with_settings(load_region(folder), setting or ())
    if "learned" in (*(policy or ()), region.settings.coverage.model):
        region.learned_table()  # before the work, not after the other policies' runs
    changes = [*(setting or ()), *(f"hospital {name} is closed" for name in close_hospital or ())]
    if roads:
        travel = replace(region.settings.travel, kind="roads", path=str(roads.resolve()))
        region = replace(region, settings=replace(region.settings, travel=travel))
        changes.append(f"units drive on the roads in {roads.name}")
    world = World(what_ifs.with_hospitals_closed(region, close_hospital or ()))
    logged, warned, notices = _read(calls, region, days)
    played, checkable = logged, any(call.response_min is not None for call in logged)
    policies = policy or ["current" if checkable else "closest", "optimized"]
    if export:
        inputs = (calls, *region_files(Path(region.folder)), *(output or ()))
        check_output(export, *inputs, Path(region.folder, "history.csv"), suffixes=(".csv",))
        check_output(mapping_beside(export), *inputs)
        export_mapping([call.location for call in logged], region.settings.timezone)
    if slower != 1:
        changes.append(f"drives take {slower:g} times what the planners expect")
    if demand != 1:
        played = what_ifs.scaled(played, demand, seed)
        changes.append(f"there are {demand:g} times as many calls")
    if incident is not None:
        start, place = _start(incident_time, played, world), _place(incident_at, region)
        deadline = _VICTIM_DEADLINE_MIN if incident_deadline is None else incident_deadline
        played = [*played, *what_ifs.victims(played, incident, start, deadline, place, seed)]
        changes.append(
            f"{incident:,} victims from {datetime.fromtimestamp(start, world.zone):%Y-%m-%d %H:%M}"
        )

    if jobs is None:
        jobs = cores() if len(played) > _FEW_CALLS else 1
    with _progress() as progress:
        study, as_logged = Study(world, played, seed, progress, seeds=seeds, slower=slower, jobs=jobs), None
        if checkable and (played is not logged or close_hospital or slower != 1):
            as_logged = Study(World(region, world.travel), logged, seed, progress, seeds=seeds, jobs=jobs)
        report = study.report(policies, sizes, match, changes, [*notices, *warned], as_logged)
    for path in output or ():
        if path.suffix.lower() == ".json":
            write_json(path, report)
        else:
            path.write_text(page(report, study.log, region), encoding="utf-8")
    _show(report, warned)
    if export:
        others = (job for job, _ in Luck(region.settings, seed).other_work(study.log.playable))
        rows = dispatches_of(study.run(policies[0], report.fleet), played, others)
        mapping = write_export(export, rows, region.settings.timezone)
        typer.echo(f"Wrote the run under {policies[0]} to {export}, and its mapping to {mapping}.")


def _check_policies(policies: Sequence[str], settings: Sequence[str], resized: bool) -> None:
    for name in policies:
        check_policy(name)
    for name in (change.partition("=")[0] for change in settings if policies):
        if name == "coverage.model" and "optimized" not in policies:
            raise InputError(f"--set {name} can have no effect without --policy optimized")
        if name.startswith("coverage.") and not (resized or any(map(moves_up, policies))):
            raise InputError(f"--set {name} can have no effect, since none of these policies plans coverage")


def _check_output(path: Path, calls: Path) -> None:
    """Before the work, not after it."""
    if path.suffix.lower() not in (".json", ".html", ".htm"):
        raise InputError(f"{path}: a report's name ends in .json or .html")
    if not path.parent.is_dir():
        raise InputError(f"{path}: there is no folder {path.parent}")
    if path.is_dir() or path.name == "region.json" or path.resolve() == calls.resolve():
        raise InputError(f"{path}: a report cannot be written over this")


def _fleets(text: str | None) -> list[int]:
    sizes: set[int] = set()
    for part in text.split(",") if text is not None else ():
        ends = re.fullmatch(r"(\d{1,4})(?:\.\.(\d{1,4}))?", part.strip())
        if not ends or not (span := range(int(ends[1]), int(ends[2] or ends[1]) + 1)):
            raise InputError(f"fleet: expected sizes such as 24, 20..28 or 20,24,28, not '{text}'")
        sizes.update(span)
    return sorted(sizes)


def _read(path: Path, region: Region, days: Days) -> tuple[Sequence[LoggedCall], list[str], list[str]]:
    """The calls, what has been said of the files, and what else the report should say."""
    log = read_calls(path, region=region)
    warned = list(dict.fromkeys((*region.notices, *log.notices)))
    faults = [line for line in log.problems if line not in warned]
    warn((*warned, *faults[:_PROBLEMS_SHOWN]))
    if (more := len(faults) - _PROBLEMS_SHOWN) > 0:
        warn([f"and {more:,} more; `goldenhour validate --calls` lists them"])
    if not any(call.received is not None for call in log.calls):
        raise InputError(f"{path}: there is no call with a `received` time")
    calls = calls_within(log.calls, days, region.settings.timezone)
    counts = {
        "Rows of the log that gave no call": log.left_out,
        f"Calls left out, as not known to be received {days}": len(log.calls) - len(calls),
    }
    return calls, warned, [f"{what}: {count:,}." for what, count in counts.items() if count]


def _start(text: str | None, calls: Sequence[LoggedCall], world: World) -> float:
    times = [call.received for call in calls if call.received is not None] or [0.0]
    if text is None:
        day = datetime.fromtimestamp(median_low(times), world.zone).date()
        return datetime.combine(day, time(12), world.zone).timestamp()
    try:
        given = datetime.fromisoformat(text)
    except ValueError:
        raise InputError(f"incident-time: expected a time such as 2018-01-20T14:30, not '{text}'") from None
    start = given.replace(tzinfo=given.tzinfo or world.zone).timestamp()
    if not min(times) - 86_400 <= start <= max(times) + 86_400:
        raise InputError(f"incident-time: {text} is not on one of the log's days")
    return start


def _place(text: str | None, region: Region) -> Location | None:
    if text is None:
        return None
    names = ("x", "y") if region.settings.travel.kind == "planar" else ("lat", "lon")
    try:
        fields = dict(zip(names, map(float, text.split(",")), strict=True))
    except ValueError:
        raise InputError(f"incident-at: expected {','.join(names)}, not '{text}'") from None
    place = decode(fields, Location, "incident-at")
    if problem := location_problem(place, region):
        raise InputError(f"incident-at: {problem}")
    return place


@contextmanager
def _progress() -> Iterator[Progress]:
    """A bar on a terminal, and elsewhere a line for each run."""
    console = Console(stderr=True)
    with Bar(console=console, transient=True, disable=not console.is_terminal, refresh_per_second=4) as bar:
        task, running = bar.add_task("Starting"), ""

        def advance(label: str, played: int, calls: int) -> None:
            nonlocal running
            if label != running:
                running = label
                bar.reset(task, total=calls, description=label)
                if not console.is_terminal:
                    typer.echo(f"simulating {label}", err=True)
            bar.update(task, completed=played)

        yield advance


def _show(report: Report, warned: Sequence[str]) -> None:
    console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
    if not console.is_terminal:
        console.width = 200  # a file or a pipe gets whole rows
    console.print(printable(wording.heading(report)))
    for number, line in enumerate((*wording.verdict(report), *(f"What if: {x}." for x in report.what_ifs))):
        console.print(printable(line), style=None if number else "bold")
    for table in (
        *summary.opening_tables(report),
        summary.worse_table(report, _ROWS_SHOWN),
        summary.crew_table(report),
        summary.area_table(report, wording.top_priority(report), _ROWS_SHOWN),
        summary.fleet_table(report),
    ):
        if table.rows:
            columns = (
                Column(
                    Text(printable(name)),
                    justify="left" if number < table.labels else "right",
                    overflow="fold",
                )
                for number, name in enumerate(table.header)
            )
            drawn = Table(
                *columns, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 0, 0, 1)
            )
            for row in table.rows:
                drawn.add_row(*(Text(printable(cell)) for cell in row))
            console.print(f"\n{printable(table.title)}", style="bold")
            console.print(drawn, soft_wrap=False)
    console.print()
    notices = [line for line in report.notices if line not in warned]
    for line in (*wording.findings(report), *notices, *[wording.seeds_note(report)] * (report.seeds > 1)):
        console.print(printable(line))
