"""goldenhour cover: where ambulances should wait."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer
from msgspec.structs import asdict, replace

from goldenhour.coverage import (
    CoverageModel,
    CoverageProblem,
    CoverageResult,
    CoverageSite,
    SiteUnits,
    cover,
    problem_from,
)
from goldenhour.coverage.day import day_of, has_own_matrix
from goldenhour.coverage.doubts import doubts_about_hours, doubts_about_weights
from goldenhour.coverage.nested import ranked_sites
from goldenhour.coverage.problem import MAX_FLEET, ModelKind
from goldenhour.coverage.regions import hours_between, kind_named, usual_homes
from goldenhour.domain.decoding import decode, suggest
from goldenhour.domain.errors import InputError
from goldenhour.domain.record import Amount
from goldenhour.domain.region import Region
from goldenhour.domain.shifts import always_on, is_weekly, most_on_duty
from goldenhour.formats.coverage import read_placement, read_problem, write_curve, write_result
from goldenhour.formats.coverage_geojson import check_drawable, placement_geojson
from goldenhour.formats.jsonfile import write_json
from goldenhour.formats.posts import write_posts
from goldenhour.formats.priorities import priority_names, ranked
from goldenhour.formats.region import load_region, region_files
from goldenhour.travel import Travel, open_travel

from .outputs import check_output
from .terminal import printable, warn

_HOMES = "homes"


def _option(metavar: str, text: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=text, show_default=False)


def command(
    source: Annotated[Path, typer.Argument(help="A problem file, or a region folder.")],
    output: Annotated[
        Path | None, _option("FILE", "Write JSON, or a .geojson map.", "--output", "-o")
    ] = None,
    geojson: Annotated[Path | None, _option("FILE", "Also write a map.")] = None,
    method: Annotated[str, typer.Option(help="auto, tabu, swap, exact, genetic or swarm.")] = "auto",
    time_limit: Annotated[float | None, _option("SECONDS", "For each fleet size; 5 by default.")] = None,
    seed: int = 0,
    iterations: Annotated[int | None, _option("N", "Stop after this many, for a repeatable result.")] = None,
    model: Annotated[str | None, _option("KIND", "Use dsm, mclp, mexclp, artm, ertm or hypercube.")] = None,
    fleet: Annotated[
        str | None, _option("N|N..M", "A fleet size, or a range for the coverage curve.")
    ] = None,
    keep: Annotated[str | None, _option("homes|FILE", "Fix a region's homes, or an earlier result.")] = None,
    fix: Annotated[list[str] | None, _option("SITE=N", "Fix units at a site. May be repeated.")] = None,
    add: Annotated[int | None, _option("N", "Place this many beyond the fixed units.")] = None,
    hours: Annotated[str | None, _option("7-19", "Region: only calls from 07:00 until 19:00.")] = None,
    weight: Annotated[list[str] | None, _option("PRIORITY=W", "Region: what such a call counts for.")] = None,
    periods: Annotated[
        str | None, _option("7,15,23", "Region: plan periods that start at these hours.")
    ] = None,
    move_cost: Annotated[float | None, _option("COST", "Of a move between periods.")] = None,
    table: Annotated[Path | None, _option("posts.csv", "Region: write a compliance table instead.")] = None,
) -> None:
    """Place ambulances where they cover demand best."""
    if output is not None:
        check_output(output, source, source / "region.json", geojson, suffixes=(".json", ".geojson"))
    if geojson is not None:
        check_output(geojson, source, source / "region.json")
    region = load_region(source) if source.is_dir() else None
    kind = None if model is None else kind_named(model, "--model")
    travel = None
    if table is not None:
        others = (output, geojson, time_limit, iterations, keep, fix or None, add, periods, move_cost)
        if method != "auto" or seed or any(each is not None for each in others) or ".." in (fleet or ""):
            raise InputError("--table goes only with --model, --hours, --weight and one --fleet size")
        if region is None or kind == "hypercube":
            raise InputError("--table needs a region folder, and a model other than hypercube")
        check_output(table, *region_files(source), source / "history.csv", suffixes=(".csv",))
        fleet = fleet or str(most_on_duty(region.vehicles))
    if region is not None:
        warn(region.notices)
        travel = open_travel(region.settings.travel, region.folder)
        ends = _hours("--hours", hours, r"\d\d?-\d\d?", "7-19")
        span = hours_between(*ends) if ends else None
        problem = _from_region(region, travel, kind, span, weight or [], periods)
        if fleet is None and add is None and keep is None:
            warn(_roster_notices(region, bool(periods), problem.fleet))
        homes = usual_homes(region.vehicles, span)
        keep = _HOMES if add is not None and not (keep or fix) else keep
        if keep == _HOMES and not all(map(always_on, region.vehicles)):
            warn([_on_average("kept at their homes", homes.total(), region)])
    elif hours or weight or periods or keep == _HOMES:
        raise InputError("--hours, --weight, --periods and --keep homes need a region folder")
    else:
        problem, homes = read_problem(source), Counter()
    changes: dict[str, Any] = {"fixed": tuple(_fixed(problem, homes, keep, fix or []))}
    if region is not None:
        changes["sites"] = (*problem.sites, *_hospital_sites(region, changes["fixed"]))
    if model is not None:
        changes["model"] = decode(asdict(problem.model) | {"kind": model}, CoverageModel, "--model")
    if move_cost is not None:
        changes["move_cost"] = decode(move_cost, Amount, "--move-cost")
        if len(problem.periods) < 2:
            raise InputError("--move-cost can have no effect without two periods or more; see --periods")
    add = 1 if keep and add is None and fleet is None else add
    problems = [_changed(problem, changes, size) for size in _fleets(fleet, add, changes["fixed"])]
    if output is not None and output.suffix.lower() == ".geojson" and geojson is None:
        output, geojson = None, output
    if geojson is not None:
        check_drawable(problem)

    if travel is None and not has_own_matrix(problem):
        travel = open_travel(problem.travel, source.parent)
    if table is not None:
        _write_table(table, problems[0], travel)
        return
    results = [
        cover(each, method=method, time_limit=time_limit, seed=seed, iterations=iterations, travel=travel)
        for each in problems
    ]
    is_curve = ".." in (fleet or "")
    print(_curve(problems[0], results) if is_curve else _summary(problems[0], results[0]))
    if travel is not None and travel.notice:
        typer.echo(travel.notice, err=True)
    if output is not None and is_curve:
        write_curve(output, results)
    elif output is not None:
        write_result(output, results[0])
    if geojson is not None:
        write_json(geojson, placement_geojson(problems[0], results))


def _write_table(path: Path, problem: CoverageProblem, travel: Travel | None) -> None:
    day = day_of(problem, travel)
    sites = [problem.sites[n] for n in ranked_sites(day.scorers[0], day.capacity, day.fleets[0])]
    if not sites:
        raise InputError("--table: there is no ambulance to post; see --fleet")
    write_posts(path, {free: tuple(site.id for site in sites[:free]) for free in range(1, len(sites) + 1)})
    print(_table([["rank", "site", ""], *([n, site.id, site.name] for n, site in enumerate(sites, 1))]))
    print(f"\nWith n units free, they wait at the first n sites. Wrote the table to {path}.")
    warn([travel.notice] if travel is not None and travel.notice else [])


def _from_region(
    region: Region,
    travel: Travel,
    kind: ModelKind | None,
    span: list[int] | None,
    weights: list[str],
    periods: str | None,
) -> CoverageProblem:
    if not any(call.location for call in region.history):
        typer.echo("The region has no past calls, so each site stands for an equal demand.", err=True)
    starts = sorted({hour % 24 for hour in _hours("--periods", periods, r"\d\d?(, ?\d\d?)*", "7,15,23")})
    worth = dict(_weight(text, region) for text in weights)
    problem = problem_from(
        region, hours=span, priority_weights=worth, period_starts=starts, kind=kind, travel=travel
    )
    if span:
        warn(doubts_about_hours(region, "--hours", [span], shifts_count=False))
    if starts:
        spans = list(map(hours_between, starts, starts[1:] + starts[:1]))
        warn(doubts_about_hours(region, "--periods", spans, shifts_count=True))
    if worth:
        warn(doubts_about_weights(region, "--weight", worth))
    return problem


def _weight(text: str, region: Region) -> tuple[str, float]:
    word, weight = _pair("--weight", text, r"\d*\.?\d+", "emergency=3")
    rank, names = ranked(word, region.settings), priority_names(region.settings)
    if rank is None:
        raise InputError(f"--weight: '{word[:60]}' is not one of {', '.join(names)}{suggest(word, names)}")
    return rank.grade or word.casefold(), decode(weight, Amount, "--weight")


def _roster_notices(region: Region, by_period: bool, size: int) -> Iterator[str]:
    if is_weekly(region.vehicles):
        yield (
            "ambulances that work on some days only count in proportion"
            if by_period
            else _on_average("placed", size, region)
        )
    elif not by_period and (shifts := sum(unit.shift_start_min is not None for unit in region.vehicles)):
        yield (
            f"{size:,} ambulances are placed at once, though {shifts:,} work shifts; "
            "see --periods and --fleet"
        )


def _on_average(what: str, size: int, region: Region) -> str:
    return (
        f"the crews on duty on average are {what}: {size:,}, from a roster of {len(region.vehicles):,} rows"
    )


def _hospital_sites(region: Region, fixed: Sequence[SiteUnits]) -> list[CoverageSite]:
    """A home may be a hospital. It becomes a site with room for the units fixed there, and no more."""
    sites = {site.id for site in region.sites}
    counts = {entry.site: entry.ambulances for entry in fixed if entry.site not in sites}
    return [
        CoverageSite(hospital.id, hospital.location, hospital.name, counts[hospital.id])
        for hospital in region.hospitals
        if hospital.id in counts
    ]


def _hours(option: str, text: str | None, pattern: str, example: str) -> list[int]:
    hours = [int(hour) for hour in re.findall(r"\d\d?", text or "")]
    if text is not None and (not re.fullmatch(pattern, text) or max(hours) > 24):
        raise InputError(f"{option}: expected hours from 0 to 24, such as {example}, not '{text}'")
    return hours


def _pair(option: str, text: str, number: str, example: str) -> tuple[str, float]:
    if not (parts := re.fullmatch(f"(.+)=({number})", text)):
        raise InputError(f"{option}: expected something like {example}, not '{text}'")
    return parts[1], float(parts[2])


def _fixed(
    problem: CoverageProblem, homes: Counter[str], keep: str | None, fix: list[str]
) -> list[SiteUnits]:
    """Where two sources name a site, the larger count holds: they are the same ambulances."""
    counts = Counter({entry.site: entry.ambulances for entry in problem.fixed})
    if keep == _HOMES:
        counts |= homes
    elif keep is not None:
        counts |= Counter({entry.site: entry.ambulances for entry in read_placement(keep)})
    for site, count in (_pair("--fix", text, r"\d{1,9}", "s01=2") for text in fix):
        counts[site] = max(counts[site], int(count))
    return [SiteUnits(site, count) for site, count in counts.items()]


def _fleets(text: str | None, add: int | None, fixed: Sequence[SiteUnits]) -> Iterable[int | None]:
    if add is not None:
        if text is not None:
            raise InputError("give --fleet or --add, not both")
        if not fixed or add < 0:
            raise InputError("--add needs a count of 0 or more, and units to add to: see --keep and --fix")
        return [sum(entry.ambulances for entry in fixed) + add]
    if text is None:
        return [None]
    parts = re.fullmatch(r"(\d{1,9})(?:\.\.(\d{1,9}))?", text)
    if not parts or not int(parts[1]) <= int(parts[2] or parts[1]) <= MAX_FLEET:
        raise InputError(
            f"--fleet: expected a size up to {MAX_FLEET} or a range such as 20..30, not '{text}'"
        )
    return range(int(parts[1]), int(parts[2] or parts[1]) + 1)


def _changed(problem: CoverageProblem, changes: dict[str, Any], fleet: int | None) -> CoverageProblem:
    fields = asdict(problem) | changes
    if fleet is not None:
        fields |= {
            "fleet": fleet,
            "periods": tuple(replace(period, fleet=None) for period in problem.periods),
        }
    return CoverageProblem(**fields)


def _summary(problem: CoverageProblem, result: CoverageResult) -> str:
    quality = (
        "optimal" if result.optimal else "no bound" if result.bound is None else f"bound {result.bound:.3f}"
    )
    figure = f"{_measure(problem)} {result.objective_value:.3f}"
    how = "as fixed, evaluated" if result.method == "none" else f"({quality}), by {result.method}"
    lines = [f"{problem.model.kind}: {figure} {how} in {result.solve_seconds:.2f} s"]
    if result.covered_once is not None:
        shares = f"{result.covered_once:.1%} once, {result.covered_twice:.1%} twice"
        lines.append(f"Covered within {problem.model.r1_min:g} min: {shares}")
    lines += _queueing(problem, result)
    if not result.feasible:
        lines.append(f"The standards are not met. {result.advice}")
    if result.added and not result.periods:
        lines.append("Add " + ", ".join(f"{entry.ambulances} at {entry.site}" for entry in result.added))
    placements = [period.placement for period in result.periods] or [result.placement]
    columns = [Counter({entry.site: entry.ambulances for entry in placement}) for placement in placements]
    rows: list[list[object]] = [["site", *([period.id for period in result.periods] or ["ambulances"]), ""]]
    for site in problem.sites:
        if any(column[site.id] for column in columns):
            rows.append([site.id, *(column[site.id] for column in columns), site.name])
    if result.queueing and not result.periods:
        for row, busy in zip(rows, ["busy", *(f"{e.busy_share:.1%}" for e in result.placement)], strict=True):
            row.insert(2, busy)
    if result.periods:
        rows.append(["moves", *(period.moves for period in result.periods), ""])
    return "\n".join([*lines, "", _table(rows)])


def _queueing(problem: CoverageProblem, result: CoverageResult) -> Iterator[str]:
    model = problem.model
    by_period = [period.queueing for period in result.periods] or [result.queueing]
    for period, figures in zip(problem.day, by_period, strict=True):
        if figures is not None:
            rate = period.calls_per_hour or model.calls_per_hour
            mean = "" if figures.mean_min is None else f", mean {figures.mean_min:.2f} min"
            yield (
                f"{period.id + ': ' if result.periods else ''}"
                f"{rate:.1f} jobs an hour of {model.service_min:.0f} min: "
                f"{figures.busy_share:.1%} busy, {figures.none_free_share:.1%} "
                f"{'queue' if model.queue else 'lost'}, {figures.late_share:.1%} late{mean} "
                f"({'exact' if figures.exact else 'approximate'})"
            )


def _curve(problem: CoverageProblem, results: Sequence[CoverageResult]) -> str:
    rows: list[list[object]] = [["fleet", _measure(problem), "bound", "once", "twice", "standards"]]
    for result in results:
        shares = [
            "" if share is None else f"{share:.1%}" for share in (result.covered_once, result.covered_twice)
        ]
        bound = "" if result.bound is None else f"{result.bound:.3f}"
        standards = "met" if result.feasible else "not met"
        rows.append([result.fleet, f"{result.objective_value:.3f}", bound, *shares, standards])
    return _table(rows)


def _measure(problem: CoverageProblem) -> str:
    names = {"dsm": "covered twice", "mclp": "covered", "mexclp": "expected covered", "hypercube": "in time"}
    moves = " with moves" if problem.periods and problem.move_cost else ""
    return names.get(problem.model.kind, "mean minutes") + moves


def _table(rows: list[list[object]]) -> str:
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.ljust, row, widths)).rstrip() for row in cells)
