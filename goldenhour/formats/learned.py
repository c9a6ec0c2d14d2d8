"""A region's learned.json, and whether it still holds."""

from collections.abc import Iterator
from pathlib import Path

from ..domain.decoding import decode
from ..domain.errors import InputError
from ..domain.learned import LearnedTable
from ..domain.region import Region
from ..tables.cells import quoted
from .jsonfile import parse_json, write_json

NAME = "learned.json"
_VERSION = 1
_CHANGES_SHOWN = 3


def read_learned(region: Region) -> LearnedTable:
    """An InputError says why the region's folder has no table that can be used."""
    path = Path(region.folder, NAME)
    try:
        if not path.is_file():
            raise InputError(f"{path}: no such file")
        data = parse_json(path.read_bytes(), str(path))
        version = data.get("version") if isinstance(data, dict) else None
        if isinstance(version, int) and version > _VERSION:
            raise InputError(f"{path}: format {version} is from a newer goldenhour; this reads {_VERSION}")
        table = decode(data, LearnedTable, str(path))
        if changes := list(_changes(table, region)):
            more = f" and {len(changes) - _CHANGES_SHOWN:,} more" if len(changes) > _CHANGES_SHOWN else ""
            raise InputError(f"{path}: out of date, since {', '.join(changes[:_CHANGES_SHOWN])}{more}")
    except InputError as error:
        raise InputError(f"{error}; `goldenhour learn` makes a new table") from None
    return table


def write_learned(folder: Path, table: LearnedTable) -> None:
    """A service that starts meanwhile finds the old table or the new one, whole."""
    draft = folder / f".{NAME}.new"
    write_json(draft, table)
    draft.replace(folder / NAME)


def _changes(table: LearnedTable, region: Region) -> Iterator[str]:
    then, now = ({site.id: site.location for site in each} for each in (table.sites, region.sites))
    for name in {**then, **now}:
        if then.get(name) != now.get(name):
            change = "is new" if name not in then else "is gone" if name not in now else "has moved"
            yield f"site {quoted(name)} {change}"
    targets = region.settings.reach_mins
    for name in {**table.reach_min, **targets}:
        if table.reach_min.get(name) != targets.get(name):
            yield f"the target for {quoted(name)} has changed"
