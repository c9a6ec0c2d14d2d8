"""Street segments, and what controls their junctions, from an OpenStreetMap extract."""

from array import array
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby, pairwise
from math import inf
from pathlib import Path
from typing import NamedTuple

import numpy as np
import osmium

from ...domain.errors import InputError
from ...domain.places import TravelSpec
from .build import Segments, segment_metres
from .network import Floats
from .restrictions import Relation, trace
from .tags import Barrier, Way, halt_min, read_barrier, read_way, restriction_kind
from .turns import Controls


class Extract(NamedTuple):
    segments: Segments
    controls: Controls
    notice: str


def read_osm(path: Path, spec: TravelSpec) -> Extract:
    try:
        return _read(path, spec)
    except (RuntimeError, ValueError, osmium.InvalidLocationError) as error:
        raise InputError(f"{path}: not a readable OpenStreetMap extract: {error}") from None


def _source(path: Path) -> osmium.io.File:
    """The file, with its format told from its first bytes, since downloads get renamed."""
    with path.open("rb") as file:
        start = file.read(32)
    packing = {b"\x1f\x8b": "osm.gz", b"BZ": "osm.bz2"}.get(start[:2], "osm")
    # An absolute path, because osmium takes a name such as "http:..." for something to download.
    return osmium.io.File(str(path.absolute()), "pbf" if b"OSMHeader" in start else packing)


def _read(path: Path, spec: TravelSpec) -> Extract:
    relations = list(_relations(path)) if spec.obey_turn_restrictions else []
    members = {way for relation in relations for way in relation.ways}
    # Nodes get a pass of their own: they may come after the ways, or have an editor's negative ids.
    ids, rows, member_nodes = array("q"), array("d"), {}
    ways = osmium.FileProcessor(_source(path), osmium.osm.WAY)
    for way in ways.with_filter(osmium.filter.KeyFilter("highway")):
        assert isinstance(way, osmium.osm.Way)
        if rules := read_way(dict(way.tags), spec.vehicle_height_m):
            refs = [ref for ref, _ in groupby(node.ref for node in way.nodes)]
            for pair in pairwise(refs):
                ids.extend(pair)
                rows.extend(rules)
            if way.id in members and len(refs) > 1:
                member_nodes[way.id] = refs
    node_ids, ends = np.unique(np.array(ids), return_inverse=True)
    lat, lon, barrier_min, private_gate, halt_along, halt_against = _nodes(
        path, node_ids.tolist(), spec.vehicle_height_m
    ).T
    ends = ends.reshape(-1, 2)
    whole = ~np.isnan(lat[ends]).any(axis=1)  # a clipped extract lacks the nodes beyond its edge
    ends = ends[whole]
    forward_kmh, backward_kmh, rank, fence, private = np.array(rows).reshape(-1, len(Way._fields))[whole].T
    halts = halt_along[ends[:, 1]], halt_against[ends[:, 0]]  # spent on the way up to the signal
    gates = np.flatnonzero(np.isfinite(barrier_min) & (barrier_min + private_gate > 0))

    # Each segment gets its own copy of a node that cannot be passed, so none is joined there.
    blocked = barrier_min[ends] == inf
    copies = ends[blocked]
    ends[blocked] = len(lat) + np.arange(len(copies))
    lat, lon, node_ids = (np.append(column, column[copies]) for column in (lat, lon, node_ids))

    start, end = ends.T
    metres = segment_metres(lat, lon, start, end)
    forward, backward = (
        np.divide(metres * 0.06, kmh, out=np.full(len(kmh), inf), where=kmh > 0) + halt
        for kmh, halt in zip((forward_kmh, backward_kmh), halts, strict=True)
    )
    restrictions, notice = trace(relations, member_nodes)
    return Extract(
        Segments(
            lat, lon, start, end, forward, backward, rank.astype(np.int8), fence.astype(np.int8), private > 0
        ),
        Controls(
            node_ids,
            {node: Barrier(barrier_min.item(node), private_gate.item(node) > 0) for node in gates.tolist()},
            restrictions,
        ),
        notice,
    )


def _relations(path: Path) -> Iterator[Relation]:
    for relation in osmium.FileProcessor(_source(path), osmium.osm.RELATION):
        assert isinstance(relation, osmium.osm.Relation)
        if kind := restriction_kind(dict(relation.tags)):
            members = (
                [member.ref for member in relation.members if (member.role, member.type) == wanted]
                for wanted in (("from", "w"), ("via", "n"), ("via", "w"), ("to", "w"))
            )
            yield Relation(relation.id, kind.startswith("only_"), *members)


def _nodes(path: Path, ids: list[int], height_m: float) -> Floats:
    """For each id: latitude and longitude (NaN if the file lacks it), its barrier, and its halt each way."""
    found = np.zeros((len(ids), 6))
    found[:, :2] = np.nan
    nodes = osmium.FileProcessor(_source(path), osmium.osm.NODE)
    if ids and ids[0] > 0:  # osmium's own store is far quicker than Python, but takes no negative id
        store = osmium.index.create_map("flex_mem")
        locator = osmium.NodeLocationsForWays(store)
        locator.ignore_errors()
        for kind in osmium.osm.NODE, osmium.osm.WAY:  # meeting a way makes it sort the nodes
            with osmium.io.Reader(_source(path), kind) as reader:
                osmium.apply(reader, locator)
        for row, node_id in enumerate(ids):
            with suppress(KeyError):
                if (place := store.get(node_id)).valid():
                    found[row, :2] = place.lat, place.lon
        nodes = nodes.with_filter(osmium.filter.KeyFilter("barrier", "highway", "maxheight", "maxwidth"))
    rows = dict(zip(ids, range(len(ids)), strict=True))
    for node in nodes:
        assert isinstance(node, osmium.osm.Node)
        if node.id in rows and (place := node.location).valid():
            tags = dict(node.tags)
            found[rows[node.id]] = place.lat, place.lon, *read_barrier(tags, height_m), *halt_min(tags)
    return found
