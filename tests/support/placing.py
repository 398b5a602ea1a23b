"""Short ways to a network and to points on it."""

import os

from tabuleiro.planning.catalogue.options import check_options
from tabuleiro.planning.catalogue.parameters import Tool
from tabuleiro.planning.catalogue.streets import STREET_OPTIONS
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.points import place_points
from tabuleiro.planning.streets.loading import load_network


def network_of(streets, **given):
    tool = Tool("test", "", "", STREET_OPTIONS, ())
    return load_network(check_options(tool, {"streets": streets, "repair": "none", **given}), Monitor())


def place(network, source, monitor=None, *, usable=None, limit=None, **companions):
    """`companions` are the input's options without their prefix, such as `weight_field`."""
    options = {f"places_{name}": value for name, value in companions.items()}
    options["places"] = os.fspath(source) if isinstance(source, os.PathLike) else source
    return place_points(network, options, "places", monitor or Monitor(), usable=usable, limit=limit)
