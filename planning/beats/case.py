"""From the options to a districting problem."""

from dataclasses import dataclass

import numpy as np
import shapely

from ...solvers.districting.problem import Problem, Shape, Today, Travel
from ...solvers.errors import InputError
from ...solvers.police.coverage import police_traveller
from ...solvers.travel import Streets, Traveller, open_segments, travel_graph
from ..catalogue.fleet import BUILT_IN
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..entry.monitor import Monitor
from ..opening.reading import source_name
from ..points.usable import usable_segments
from ..streets.loading import load_network
from .area_pieces import area_pieces
from .borders import area_borders, street_borders
from .loads import Loads, read_loads
from .main_roads import main_roads
from .pieces import Pieces
from .street_pieces import street_pieces
from .today import TodaysBeats, read_today

_CAR_SPEED = BUILT_IN["car"][0]
_FOOT_SPEED = BUILT_IN["foot"][0]
_SMALLEST_POCKET = 0.02  # of the streets: no area is reached in a smaller piece that is cut off from the rest
_NO_WAY = 10.0  # times the drive straight across the map: what a trip with no way counts as
_MOST_TIMES = 1e8  # pieces times beats: a table of 400 MB on each thread

# With a compactness weight of 1, a metre of border costs as much as this share of a beat's load travelling a metre.
_AREA_BORDER = 0.005
_STREET_BORDER = 0.015
_QUIET_SHARE = 0.03  # of the load is spread over the ground, to steer the pieces that have none
_SHAPELESS = (8, 24)  # pieces to a beat: with fewer there is no shape to speak of, and with more it counts in full
_TIE_BREAK = 1e-6


@dataclass(frozen=True)
class Case:
    pieces: Pieces
    loads: Loads
    today: TodaysBeats | None
    problem: Problem


def _speeds(streets: Streets, options: Options) -> tuple[Streets, float]:
    """The streets with their limits, and the unit's speed. Driven at the limits, a street with none has the median."""
    limits = streets.speed[np.isfinite(streets.speed)]
    if options["speed"] or not options["speed_field"] or not len(limits):
        return streets, options["speed"] or _CAR_SPEED
    filled = np.where(np.isfinite(streets.speed), streets.speed, np.median(limits))
    return streets._replace(speed=filled), float(limits.max())


def _travel(pieces: Pieces, streets: Streets, traveller: Traveller, metres_per_minute: float) -> Travel:
    """The officer leaves the car for segments that it cannot use."""
    if not pieces.are_areas and not open_segments(streets, traveller)[pieces.rows].all():
        traveller = traveller._replace(walking_speed=min(_FOOT_SPEED, traveller.speed))
    across = np.hypot(*np.ptp(pieces.network.junction_xy, axis=0)) + streets.length.max()
    return Travel(
        graph=travel_graph(streets, traveller),
        back=travel_graph(streets, traveller, reverse=True),
        pace=1 / traveller.metres_per_minute,
        longest=_NO_WAY * across / metres_per_minute,
    )


def _shape(
    pieces: Pieces, total: float, count: int, metres_per_minute: float, options: Options, monitor: Monitor
) -> Shape:
    monitor.begin(tr("Measuring the borders"))
    is_main = main_roads(pieces.network, source_name(options["streets"]), options, monitor)
    measure = area_borders if pieces.are_areas else street_borders
    borders, lengths = monitor.watch().awaited(lambda: measure(pieces, is_main))
    weight = options["compactness"] * np.interp(len(pieces) / count, _SHAPELESS, (_TIE_BREAK, 1.0))
    price = weight * (_AREA_BORDER if pieces.are_areas else _STREET_BORDER) * total / count / metres_per_minute
    extent = np.sqrt(shapely.area(pieces.shapes)) if pieces.are_areas else shapely.length(pieces.shapes)
    return Shape(borders, lengths, float(price), min(weight, 1.0) * _QUIET_SHARE * total * extent / (extent.sum() or 1))


def _check_count(count: int, pieces: Pieces, today: TodaysBeats | None) -> None:
    if count > len(pieces):
        raise InputError(
            "There are more beats ({count:,}) than streets or areas to divide ({pieces:,}). Ask for fewer.",
            count=count,
            pieces=len(pieces),
        )
    if count * len(pieces) > _MOST_TIMES:
        raise InputError(
            "A city this large can have at most {limit:,} beats. Ask for fewer, or divide one part of it at a time.",
            limit=int(_MOST_TIMES / len(pieces)),
        )
    if count <= pieces.district.max():
        raise InputError(
            "Each of the {districts:,} districts needs a beat. Ask for that many beats or more.",
            districts=int(pieces.district.max()) + 1,
        )
    if today is not None and (today.beat[today.locked] >= count).any():
        raise InputError(
            "Streets or areas are locked in {locked:,} beats, which is more than you ask for. Unlock some, or ask "
            "for more beats.",
            locked=len(np.unique(today.beat[today.locked])),
        )


def _held(today: TodaysBeats | None, loads: Loads, max_change: float | None) -> Today:
    if today is None:
        return Today(np.full(len(loads.amounts), -1), np.zeros(len(loads.amounts), np.bool_))
    return Today(today.beat, today.locked, np.inf if max_change is None else loads.amounts.sum() * max_change / 100)


def load_case(options: Options, monitor: Monitor) -> Case:
    network = load_network(options, monitor)
    traveller = police_traveller(_speeds(network.streets, options)[1], True)
    if options["areas"] is None:
        pieces = street_pieces(network, options, monitor)
    else:
        pieces = area_pieces(network, usable_segments(network.streets, traveller, _SMALLEST_POCKET), options, monitor)
    loads = read_loads(pieces, options, monitor)
    today = read_today(pieces, loads.amounts, options, monitor)
    searching = options["question"] == "plan"
    count = options["count"] if today is None or (searching and options["count"]) else len(today.names)
    if searching:
        _check_count(count, pieces, today)
    streets = _speeds(pieces.network.streets, options)[0]
    usual_speed = np.average(np.minimum(streets.speed, traveller.speed), weights=streets.length + 1e-9)
    metres_per_minute = float(usual_speed) * 1000 / 60
    problem = Problem(
        count=count,
        tolerance=options["tolerance"] / 100,
        load=loads.amounts,
        ends=pieces.ends,
        places=pieces.places,
        links=pieces.links,
        district=pieces.district,
        travel=_travel(pieces, streets, traveller, metres_per_minute),
        shape=_shape(pieces, float(loads.amounts.sum()), count, metres_per_minute, options, monitor),
        today=_held(today, loads, options["max_change"] if searching else None),
    )
    return Case(pieces, loads, today, problem)
