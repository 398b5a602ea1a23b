"""Trips between the numbered nodes of `osm_server`'s grid."""

from pathlib import Path

import numpy as np
import shapely

from support.osm_server import node
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.streets.loading import load_network
from tabuleiro.solvers.paths import distance_rows
from tabuleiro.solvers.profiles import Profile
from tabuleiro.solvers.travel import travel_graph, traveller_for


def load(source, **options):
    return load_network({"streets": str(source) if isinstance(source, Path) else source, **options}, Monitor())


def metres(network, source, target, traveller):
    """The cost of the best trip, for a traveller or a profile."""
    traveller = traveller_for(traveller, 1.0) if isinstance(traveller, Profile) else traveller
    xy = shapely.get_coordinates(network.junction_points(np.arange(network.streets.junctions)).to_crs(4326))
    ends = [np.hypot(*(xy - (node(end)["lon"], node(end)["lat"])).T).argmin() for end in (source, target)]
    return distance_rows(travel_graph(network.streets, traveller), ends[:1], ends[1:])[0, 0]
