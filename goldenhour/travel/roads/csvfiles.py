"""Street segments from a table of nodes and a table of directed edges."""

from math import inf
from pathlib import Path

import numpy as np

from ...domain.errors import InputError
from ...tables import LAT, LON, Column, Table, read_table
from .build import Segments, segment_metres
from .network import Fence, Flags, Floats, Ints

_NODES = (
    Column("id", aliases=("node", "node_id", "osmid"), required=True),
    Column("lat", "lat", (*LAT.aliases, "y"), required=True),
    Column("lon", "lon", (*LON.aliases, "x"), required=True),
)
_EDGES = (
    Column("from", aliases=("from_id", "from_node", "source", "u"), required=True),
    Column("to", aliases=("to_id", "to_node", "target", "v"), required=True),
    Column("length_m", "number", ("metres", "meters")),
    Column("speed_kmh", "number", ("speed_kph", "kmh"), required=True),
)
_MOTORWAY_KMH = 85.0  # a one-way edge this fast is taken for a motorway
_RANK_KMH = (_MOTORWAY_KMH, 60.0, 50.0, 40.0, 20.0)
_MOST_BAD_SHARE = 0.05


def read_csv_roads(nodes_file: Path, edges_file: Path) -> tuple[Segments, str]:
    """The segments, and a notice of any rows left out."""
    nodes, edges = read_table(nodes_file, _NODES), read_table(edges_file, _EDGES)
    lat, lon = (np.array(nodes[name], np.float64) for name in ("lat", "lon"))
    _fault(nodes, np.abs(lat) > 90, "lat", "must be between -90 and 90; are lat and lon swapped?")
    _fault(nodes, np.abs(lon) > 180, "lon", "must be between -180 and 180")
    rows = _node_rows(nodes, lat, lon)
    start, end = (np.array([rows.get(node, -1) for node in edges[name]], np.intp) for name in ("from", "to"))
    metres, kmh = (np.array(edges[name], np.float64) for name in ("length_m", "speed_kmh"))
    _fault(edges, start < 0, "from", f"no such node in {nodes_file.name}")
    _fault(edges, end < 0, "to", f"no such node in {nodes_file.name}")
    _fault(edges, (metres < 0) | (metres > 1e7), "length_m", "must be between 0 and 10,000,000")
    _fault(edges, (kmh < 0.1) | (kmh > 1000), "speed_kmh", "must be between 0.1 and 1,000")
    notice = " ".join(filter(None, (_left_out(nodes, nodes_file), _left_out(edges, edges_file))))

    good = np.delete(np.arange(len(edges)), list(edges.faults))
    start, end, metres, kmh = start[good], end[good], metres[good], kmh[good]
    metres = np.where(np.isnan(metres), segment_metres(lat, lon, start, end), metres)
    return _paired(lat, lon, start, end, metres * 0.06 / kmh, kmh), notice


def _fault(table: Table, bad: Flags, name: str, cause: str) -> None:
    for index in np.flatnonzero(bad).tolist():
        table.fault(index, name, cause)


def _node_rows(nodes: Table, lat: Floats, lon: Floats) -> dict[str, int]:
    rows: dict[str, int] = {}
    for index, node in enumerate(nodes["id"]):
        if index not in nodes.faults:
            first = rows.setdefault(node, index)
            if first != index and (lat[first], lon[first]) != (lat[index], lon[index]):
                nodes.fault(index, "id", f"row {nodes.rows[first]} has this id at another place")
    return rows


def _left_out(table: Table, file: Path) -> str:
    """A few bad rows cost a few streets. Many mean that the file was misunderstood."""
    if table.misspelt or len(table.faults) > _MOST_BAD_SHARE * len(table):
        table.require_clean()
    if not len(table):
        raise InputError(f"{file}: has no rows")
    if not table.faults:
        return ""
    first = table.problem(min(table.faults)).removeprefix(f"{table.source}: ")
    return f"{len(table.faults)} of the rows in {file.name} could not be used, first {first}."


def _paired(lat: Floats, lon: Floats, start: Ints, end: Ints, minutes: Floats, kmh: Floats) -> Segments:
    """One segment for all the edges between two nodes, with the quickest in each direction."""
    pairs, segment = np.unique(
        np.minimum(start, end) * len(lat) + np.maximum(start, end), return_inverse=True
    )
    times, top_kmh = np.full((2, len(pairs)), inf), np.zeros(len(pairs))
    np.minimum.at(times, ((start > end).astype(np.intp), segment), minutes)
    np.maximum.at(top_kmh, segment, kmh)
    rank = np.digitize(top_kmh, _RANK_KMH).astype(np.int8)
    motorway = np.isinf(times).any(axis=0) & (top_kmh >= _MOTORWAY_KMH)
    fence = np.where(motorway, Fence.GUESSED, Fence.NONE).astype(np.int8)
    start, end = np.divmod(pairs, len(lat))
    return Segments(lat, lon, start, end, times[0], times[1], rank, fence, np.zeros(len(pairs), bool))
