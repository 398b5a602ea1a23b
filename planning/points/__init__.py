"""From a user's points to places on the street network.

depots = place_points(network, options, "depots", monitor, usable=network.streets.motor)
stops = place_points(network, options, "stops", monitor)
network, (depot_junctions, stop_junctions), _ = split_network(network, depots, stops)
figures, layers = point_figures(depots, stops), rejected_layers(depots, stops)
"""

from .placed import Placed, point_figures, rejected_layers
from .placing import place_points, place_table
from .routes import route_line
from .selecting import selected_junctions, selected_segments
from .splitting import Split, split_network

__all__ = [
    "Placed",
    "Split",
    "place_points",
    "place_table",
    "point_figures",
    "rejected_layers",
    "route_line",
    "selected_junctions",
    "selected_segments",
    "split_network",
]
