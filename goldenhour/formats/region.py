"""A region's folder."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import msgspec

from ..domain.decoding import raise_all, suggest
from ..domain.errors import InputError
from ..domain.record import WEEKDAYS
from ..domain.region import Region, Settings, Site, Vehicle
from ..domain.scenario import Hospital
from ..domain.triage import TriageOverrides
from ..tables import Column, Table, TableOptions, find_table, read_table, write_table
from ..tables.cells import counted, quoted
from ..tables.projection import projection
from ..tables.sheets import tables_named
from ..tables.times import time_zone
from . import learned, vocabulary
from .calls import read_history, write_calls
from .jsonfile import read_json, write_json
from .places import STATUS, closed, has_licensed_beds, locate, named, read_hospitals, read_sites
from .posts import read_posts, write_posts
from .rows import cells_of, place_columns, repeats, table_options, to_records

_TIME_OF_DAY = r"\d\d?:\d\d.*"
_SOME_DAYS = rf"(?i)(?:week ?(?:day|end)s?|(?:{'|'.join(WEEKDAYS)})(?:\w*days?)?)\b.*"
_AMBULANCES = (
    Column(
        "id",
        "text",
        ("unit_id", "unit", "ambulance_id", "ambulance", "call_sign"),
        required=True,
        guesses=(*vocabulary.UNIT_ID, "name", *vocabulary.GIS_ID),
        unique=True,
    ),
    Column(
        "home",
        "text",
        ("home_id", "home_site", "home_station", "base", "station", "site"),
        required=True,
        guesses=vocabulary.HOME,
    ),
    Column("seats", "whole", ("capacity", "stretchers")),
    Column("skills", "list", ("skill",)),
    Column("shift_start", "clock", telltale=_TIME_OF_DAY),
    Column("shift_end", "clock", telltale=_TIME_OF_DAY),
    Column(
        "days",
        "days",
        ("day", "weekdays", "shift_days", "days_of_week", "work_days"),
        lenient=True,
        telltale=_SOME_DAYS,
    ),
    Column("break_min", "minutes", ("break", "meal_break_min"), lenient=True),
    Column("break_from", "clock", lenient=True),
    Column("break_until", "clock", ("break_to",), lenient=True),
)
_CLOCKS = tuple(column.name for column in _AMBULANCES if column.kind == "clock")
_MOST_HISTORY_NOTICES = 10


def load_region(folder: str | Path, *, with_learned: bool = True, with_history: bool = True) -> Region:
    """Read and check a folder. One InputError lists the bad rows of its hospitals, sites and units.

    Bad rows of history only add to the region's `notices`; `history` keeps the calls with a location.
    So does a learned.json that cannot be used, unless the region's model needs it.
    """
    folder = Path(folder)
    folder = folder.parent if folder.name == "region.json" else folder
    settings = _read_settings(folder)
    options = table_options(settings.timezone, settings.files)
    hospitals = _read_hospitals(_path(folder, "hospitals"), options)
    sites = read_sites(_path(folder, "sites"), options)
    units = read_table(_path(folder, "ambulances"), (*_AMBULANCES, STATUS), options)
    repeats(units)
    locate(settings, hospitals, sites)
    _find_homes(units, sites, hospitals)
    _check_units(units)
    _close_sites(sites, units)
    tables = (hospitals, sites, units)
    triage = folder / "triage.json"
    region = Region(
        settings,
        to_records(hospitals, Hospital),
        to_records(sites, Site),
        to_records(units, Vehicle),
        folder=str(folder),
        triage_overrides=read_json(triage, TriageOverrides) if triage.exists() else None,
    )
    raise_all([problem for table in tables for problem in table.problems()])
    posts, remarks = read_posts(folder, region.sites, options)
    notices = [
        *_priority_notices(folder, settings),
        *_passed_over(folder),
        *(line for table in tables for line in table.remarks()),
        *remarks,
    ]
    needed = settings.coverage.model == "learned"
    if with_learned and (needed or (folder / learned.NAME).exists()):
        try:
            region = msgspec.structs.replace(region, learned=learned.read_learned(region))
        except InputError as error:
            if needed:
                raise
            notices.append(str(error))
    if with_history and (path := find_table(folder, "history")):
        log = read_history(path, region)
        notices += log.problems[:_MOST_HISTORY_NOTICES]
        if len(log.problems) > _MOST_HISTORY_NOTICES:
            notices.append(f"{path}: and {len(log.problems) - _MOST_HISTORY_NOTICES:,} more")
        region = msgspec.structs.replace(region, history=tuple(call for call in log.calls if call.location))
    return msgspec.structs.replace(region, posts=posts, notices=tuple(notices))


def write_region(folder: str | Path, region: Region) -> None:
    """Write the files that `load_region` reads, over any of the same names."""
    folder = Path(folder)
    folder.mkdir(parents=True, exist_ok=True)
    settings = msgspec.to_builtins(region.settings)
    # Groups left at their defaults would only be empty braces.
    write_json(folder / "region.json", {"version": 1, **{k: v for k, v in settings.items() if v != {}}})
    _write_places(
        folder / "hospitals.csv", region.hospitals, "beds", "handover_min", "specialities", "diverted"
    )
    _write_places(folder / "sites.csv", region.sites, "capacity")
    write_vehicles(folder / "ambulances.csv", region.vehicles)
    if region.triage_overrides:
        write_json(folder / "triage.json", {"version": 1, **msgspec.to_builtins(region.triage_overrides)})
    if region.posts:
        write_posts(folder / "posts.csv", region.posts)
    if region.learned:
        learned.write_learned(folder, region.learned)
    if region.history:
        write_calls(folder / "history.csv", region.history, region.settings.timezone)


def write_vehicles(path: Path, vehicles: Sequence[Vehicle]) -> None:
    """An ambulances.csv. Days and breaks get columns only where some unit has them."""

    def cell(unit: Vehicle, name: str) -> object:
        return _clock(getattr(unit, f"{name}_min")) if name in _CLOCKS else getattr(unit, name)

    names = [c.name for c in _AMBULANCES if not c.lenient or any(cell(unit, c.name) for unit in vehicles)]
    write_table(path, names, ([cell(unit, name) for name in names] for unit in vehicles))


def region_files(folder: Path) -> list[Path]:
    """The files of a region that are already in this folder."""
    if not folder.exists():
        return []
    paths = [
        folder / "region.json",
        *(find_table(folder, stem) for stem in ("hospitals", "sites", "ambulances")),
    ]
    return [path for path in paths if path and path.exists()]


def _read_settings(folder: Path) -> Settings:
    path = folder / "region.json"
    if not path.is_file():
        cause = "no region.json here" if folder.is_dir() else "no such folder"
        raise InputError(f"{folder}: {cause}; `goldenhour init` starts a region")
    settings = read_json(path, Settings)
    try:
        time_zone(settings.timezone)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    if settings.files.crs is not None:
        if settings.travel.kind == "planar":
            raise InputError(f"{path}: files.crs can have no effect with planar travel; leave one out")
        projection(str(settings.files.crs), f"{path}: files.crs")
    return settings


def _priority_notices(folder: Path, settings: Settings) -> list[str]:
    unsaid = [name for name in settings.grades if settings.targets[name].counts_as is None]
    taken = ", ".join(f"{name} as {settings.priority_of(name)}" for name in unsaid)
    notice = f"{folder / 'region.json'}: no 'counts_as' in {counted(len(unsaid), 'target')}"
    return [f"{notice}, so by their minutes the dispatch rules take {taken}"] if unsaid else []


def _path(folder: Path, stem: str) -> Path:
    path = find_table(folder, stem)
    if path is None:
        hint = suggest(f"{stem}.csv", sorted(other.name for other in folder.glob(f"{stem[0]}*")))
        raise InputError(
            f"{folder}: no {stem}.csv here, nor an .xlsx, .geojson, .shp or .zip of that name{hint}"
        )
    return path


def _passed_over(folder: Path) -> Iterator[str]:
    for stem in ("hospitals", "sites", "ambulances", "history"):
        for other in (found := tables_named(folder, stem))[1:]:
            yield f"{other}: not read, since {found[0].name} is here"


def _read_hospitals(path: Path, options: TableOptions) -> Table:
    """One that takes no ambulances stays in the region, diverted, as a unit or a journal may name it."""
    table, barred = read_hospitals(path, options)
    table.values["diverted"] = [index in barred or said for index, said in enumerate(table["diverted"])]
    if barred:
        table.note(f"no patients are taken to {named(table, barred)}; to use one, give it `diverted` false")
    if has_licensed_beds(table):
        table.note(
            f"{quoted(table.headers['beds'])} is taken as the free beds of "
            f"{counted(sum(map(bool, table['beds'])), 'hospital')}, "
            "but looks like licensed beds; if so delete the column, and if not call it free_beds"
        )
    return table


def _close_sites(sites: Table, units: Table) -> None:
    shut = closed(sites)
    homes = {index: shut.pop(index) for index in list(shut) if sites["id"][index] in units["home"]}
    sites.values["capacity"] = [0 if index in shut else room for index, room in enumerate(sites["capacity"])]
    if shut:
        sites.note(f"no unit waits at {named(sites, shut)}")
    if homes:
        sites.note(f"units still have their home at {named(sites, homes)}")
    if idle := closed(units):
        units.note(f"on duty whatever their status are {named(units, idle)}; delete any that do not work")


def _find_homes(units: Table, *tables: Table) -> None:
    """A home is the id of a place, or else the one id or name that it spells in any letter case."""
    places = [
        (id_, name) for table in tables for id_, name in zip(table["id"], table["name"], strict=True) if id_
    ]
    ids = [id_ for id_, _ in places]
    for index, home in enumerate(units["home"]):
        if home is not None and home not in ids:
            alike = [id_ for id_ in ids if id_.casefold() == home.casefold()]
            alike = alike or [id_ for id_, name in places if name and name.casefold() == home.casefold()]
            if len(alike) == 1:
                units["home"][index] = alike[0]
            else:
                cause = f"{home[:40]!r} is not the id of a site or a hospital"
                units.fault(index, "home", cause + suggest(home, ids))


def _check_units(units: Table) -> None:
    for index in range(len(units)):
        row = units.row(index)
        if ("shift_start" in row) != ("shift_end" in row):
            absent = "shift_end" if "shift_start" in row else "shift_start"
            units.fault(index, absent, "empty, though the other end of the shift is given")
        for name in ("break_from", "break_until"):
            if name in row and not row.get("break_min"):
                units.fault(index, name, "the unit has no break_min")
                units[name][index] = None
    for name in _CLOCKS:
        units.values[f"{name}_min"] = units[name]
        units.values.pop(name, None)
    # Triage asks for "ALS", however a roster spells it.
    units.values["skills"] = [
        skills and tuple(skill.upper() if skill.upper() in ("ALS", "BLS") else skill for skill in skills)
        for skills in units["skills"]
    ]


def _write_places(path: Path, places: Sequence[Hospital] | Sequence[Site], *others: str) -> None:
    names = ["id", "name", *place_columns([place.location for place in places]), *others]
    write_table(path, names, (cells_of(place, names) for place in places))


def _clock(minutes: float | None) -> str | None:
    return None if minutes is None else f"{round(minutes) // 60:02}:{round(minutes) % 60:02}"
