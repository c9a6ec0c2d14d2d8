"""A network ready to search: from the cache, or else from its source."""

from contextlib import suppress
from dataclasses import fields
from importlib.metadata import version
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...domain.errors import InputError
from ...domain.places import TravelSpec
from ...tables import find_table
from . import cache
from .build import build_network, segment_metres
from .csvfiles import read_csv_roads
from .graph import Graph, graph_of
from .network import Network
from .search import Hierarchy, has_hierarchies
from .turns import Turns, build_turns

_EXTRACTS = (".pbf", ".osm", ".osm.gz", ".osm.bz2")
_FOR_EXTRACTS = ("obey_turn_restrictions", "vehicle_height_m")
_MOSTLY_STRAYS = (
    "Most streets were left out, as they cannot be both reached and left; "
    "check that they join up, and that two-way streets are given in both directions."
)
_HIERARCHY = "hierarchy."


class Loaded(NamedTuple):
    network: Network
    turns: Turns | None
    graph: Graph
    hierarchy: Hierarchy | None
    notice: str


def load(path: Path, spec: TravelSpec) -> Loaded:
    sources = _sources(path)
    options = {name: getattr(spec, name) for name in _FOR_EXTRACTS}
    for name, value in options.items():
        if len(sources) == 2 and value != getattr(TravelSpec("roads"), name):
            raise InputError(f"travel.{name}: needs an OpenStreetMap extract, but {path} holds tables")
    entry = cache.entry_for(sources, f"{options} {has_hierarchies() and version('pyroutingkit')}")
    if entry is None:
        return _build(path, sources, spec)
    if loaded := _restore(entry):
        return loaded
    with cache.turn_to_build(entry):
        if loaded := _restore(entry):
            return loaded
        loaded = _build(path, sources, spec)
        with suppress(OSError, RuntimeError):
            _store(entry, loaded)
        return loaded


def _sources(path: Path) -> list[Path]:
    if path.is_file():
        return [path]
    if path.is_dir():
        nodes, edges = find_table(path, "nodes"), find_table(path, "edges")
        if nodes and edges:
            return [nodes, edges]
        extracts = [file for file in path.iterdir() if file.name.lower().endswith(_EXTRACTS)]
        if len(extracts) == 1 and not (nodes or edges):
            return extracts
    raise InputError(
        f"{path}: {'no roads found' if path.is_dir() else 'no such file or folder'}; "
        "travel.path names one OpenStreetMap extract, or a folder with nodes.csv and edges.csv"
    )


def _build(path: Path, sources: list[Path], spec: TravelSpec) -> Loaded:
    if len(sources) == 2:
        (segments, notice), controls = read_csv_roads(*sources), None
    else:
        from .osm import read_osm

        segments, controls, notice = read_osm(sources[0], spec)
    network = build_network(segments, controls.junctions() if controls else ())
    if network is None:
        raise InputError(f"{path}: holds no street that an ambulance can drive on. {notice}".strip())
    every_m = segment_metres(segments.lat, segments.lon, segments.start, segments.end).sum()
    if network.metres[-1] < every_m / 2:
        notice = f"{notice} {_MOSTLY_STRAYS}".strip()
    turns = build_turns(network, controls) if controls else None
    graph = graph_of(network, turns)
    return Loaded(network, turns, graph, Hierarchy(graph) if has_hierarchies() else None, notice)


def _store(entry: Path, loaded: Loaded) -> None:
    records: list[Network | Turns] = [loaded.network, *filter(None, [loaded.turns])]
    arrays = {field.name: getattr(record, field.name) for record in records for field in fields(record)}
    for name, content in (loaded.hierarchy.save() if loaded.hierarchy else {}).items():
        arrays[_HIERARCHY + name] = np.frombuffer(content, np.uint8)
    cache.write(entry, {**arrays, "notice": loaded.notice})


def _restore(entry: Path) -> Loaded | None:
    arrays = cache.read(entry)
    if arrays is None:
        return None
    saved = {
        name.removeprefix(_HIERARCHY): content.tobytes()
        for name, content in arrays.items()
        if name.startswith(_HIERARCHY)
    }
    try:
        network = Network(**{field.name: arrays[field.name] for field in fields(Network)})
        turns = (
            Turns(**{field.name: arrays[field.name] for field in fields(Turns)}) if "arc" in arrays else None
        )
        graph = graph_of(network, turns)
        return Loaded(
            network, turns, graph, Hierarchy(graph, saved) if saved else None, str(arrays["notice"])
        )
    except (KeyError, OSError, RuntimeError):
        return None
