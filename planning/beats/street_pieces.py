"""Street segments as the pieces of beats."""

from dataclasses import replace

import numpy as np
import shapely
from scipy import sparse
from scipy.spatial import KDTree

from ...solvers.arrays import Floats, Integers
from ...solvers.districting.problem import parts_of
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..opening.reading import source_name
from ..streets.draft import first_of_each, linked_groups
from ..streets.network import Network
from ..tables import Table
from .districts import read_districts
from .pieces import Pieces

_STRAY_SHARE = 0.1  # of its district's segments: a smaller part, cut off from the rest, is an accident of the border


def meeting_pairs(ends: Integers) -> Integers:
    """Each pair of segments that share a junction, once."""
    segments = np.repeat(np.arange(len(ends)), 2)
    touching = sparse.csr_array((np.ones(len(segments)), (segments, ends.ravel())))
    pairs = sparse.triu(touching @ touching.T, 1).tocoo()
    return np.column_stack([pairs.row, pairs.col])


def _strays(part: Integers, district: Integers) -> Integers:
    size = np.bincount(part)[part]
    largest = size[first_of_each(district, -size)][district]
    return (size < largest) & (size < _STRAY_SHARE * np.bincount(district)[district])


def _with_strays_handed_over(links: Integers, district: Integers, monitor: Monitor) -> Integers:
    """A border that runs along a street cuts off stubs, which can be reached only from the district next door."""
    handed = district.copy()
    both_ways = np.concatenate([links, links[:, ::-1]])
    while True:
        part = parts_of(links, handed)
        stray = _strays(part, handed)
        exits = both_ways[stray[both_ways[:, 0]] & ~stray[both_ways[:, 1]]]
        if not len(exits):
            break
        new_district = np.full(part.max() + 1, -1)
        new_district[part[exits[:, 0]]] = handed[exits[:, 1]]
        handed = np.where(new_district[part] >= 0, new_district[part], handed)
    if count := int((handed != district).sum()):
        text = tr(
            "{count:,} street segment can be reached only through another district, and goes to a beat there.",
            "{count:,} street segments can be reached only through another district, and go to a beat there.",
            count=count,
        )
        monitor.warn(text)
    return handed


def _links_by_way_of_outside(
    network: Network, rows: Integers, links: Integers, places: Floats, district: Integers
) -> Integers:
    """The edge of a study area cuts off stubs too. Each counts as next to the nearest street that it leads to."""
    streets = network.streets
    island = linked_groups(streets.junctions, streets.tail, streets.head)[streets.tail[rows]]
    part = parts_of(links, district)
    stray = _strays(part, district)
    group = island * (district.max() + 1) + district
    added = [links]
    for shared in np.intersect1d(group[stray], group[~stray]):
        shore = np.flatnonzero((group == shared) & ~stray)
        adrift = np.flatnonzero((group == shared) & stray)
        gap, nearest = KDTree(places[shore]).query(places[adrift])
        closest = first_of_each(part[adrift], gap)
        added.append(np.column_stack([adrift[closest], shore[nearest[closest]]]))
    return np.concatenate(added)


def street_pieces(network: Network, options: Options, monitor: Monitor) -> Pieces:
    """The segments of the study area and the districts."""
    rows = np.flatnonzero(network.must_cover)
    districts, district = read_districts(options["within"], network.lines[rows], network.ground, monitor)
    rows = rows[district >= 0]
    ends = np.column_stack([network.streets.tail, network.streets.head])[rows]
    places = shapely.get_coordinates(shapely.line_interpolate_point(network.lines[rows], 0.5, normalized=True))
    links = meeting_pairs(ends)
    monitor.check()
    district = _with_strays_handed_over(links, district[district >= 0], monitor)
    file = "OpenStreetMap" if options["streets"] is None else source_name(options["streets"])
    return Pieces(
        network=replace(network, must_cover=np.isin(np.arange(len(network.lines)), rows)),
        source=Table(network.frame.set_axis(network.frame.index + 1), file),
        rows=rows,
        shapes=network.lines[rows],
        tiles=None,
        ends=ends,
        places=places,
        links=_links_by_way_of_outside(network, rows, links, places, district),
        district=district,
        districts=districts,
    )
