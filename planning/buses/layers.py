"""The map and tables of a bus schedule."""

import geopandas
import numpy as np
import pandas as pd
import shapely

from ...solvers.scheduling.problem import Schedule, first_trips
from ..catalogue.language import tr
from ..results import style
from ..results.result import Layer, with_columns
from ..results.style import Category, Style, Symbol, single
from .drives import Drives
from .duties import Duties, outing_numbers
from .linked_trips import pieces_of
from .places import Places
from .timetable import Timetable, clock_text

_COLORS = (style.BLUE, style.ORANGE, style.GREEN, style.PINK, style.RED, style.SKY, "#7b2d8e", "#8a5a00")


def depot_color(depot: int) -> str:
    return _COLORS[depot % len(_COLORS)]


def pull_out_sketch(timetable: Timetable, places: Places, schedule: Schedule) -> geopandas.GeoDataFrame:
    """Straight lines from the depots to where their buses start, for the preview."""
    first = first_trips(schedule.following)
    origins = timetable.trips["origin"].to_numpy()[pieces_of(timetable.trips).first[first]]
    pairs = np.unique([schedule.depot[first] + len(places.stops), origins], axis=1)
    lines = places.network.ground.from_plane(shapely.linestrings(places.xy[pairs.T]))
    return geopandas.GeoDataFrame({"type": places.name[pairs[0]]}, geometry=lines)


def _depots(places: Places, duties: Duties) -> Layer:
    def by_depot(rows: pd.DataFrame, weights: pd.Series | None = None) -> np.ndarray:
        return np.bincount(rows["depot"], weights, len(places.depots))

    buses = by_depot(duties.trips.drop_duplicates("block"))
    columns = {
        "depot": places.depot_names,
        "status": np.where(buses > 0, "used", "not_needed"),
        "buses": buses,
        "room": pd.Series(places.capacity).replace(np.inf, np.nan).astype("Int64"),
        "trips": by_depot(duties.trips),
        "empty_km": by_depot(duties.runs, duties.runs["km"]).round(3),
    }
    categories = (
        Category("not_needed", tr("Depot not needed"), Symbol(style.WHITE, 3.6, "square", outline=style.BLACK)),
        Category("used", tr("Depot in use"), Symbol(style.BLACK, 4.2, "square")),
    )
    aliases = {
        "depot": tr("Depot"),
        "buses": tr("Buses used"),
        "room": tr("Capacity"),
        "trips": tr("Trips"),
        "empty_km": tr("Empty running (km)"),
    }
    frame = with_columns(places.depots.frame, columns)
    return Layer(
        "depots", tr("Depots"), frame, Style(categories, "status", label_field="depot"), aliases, in_report=True
    )


def _stops(places: Places, duties: Duties) -> Layer:
    stops = places.stops
    frame = stops.frame[["stop_id", "stop_name", "geometry"]].assign(
        status=np.where(places.beyond[: len(stops)] > 0, "beyond", "on_street"),
        departures=np.bincount(duties.trips["origin"], minlength=len(stops)),
        arrivals=np.bincount(duties.trips["destination"], minlength=len(stops)),
        street_metres=stops.distance.round(1),
    )
    categories = (
        Category("on_street", tr("End stop"), Symbol(style.WHITE, 2.0, outline=style.BLACK)),
        Category("beyond", tr("End stop beyond the streets"), Symbol(style.YELLOW, 2.8, "triangle", style.BLACK)),
    )
    aliases = {
        "stop_name": tr("Stop name"),
        "status": tr("Status"),
        "departures": tr("Departures"),
        "arrivals": tr("Arrivals"),
        "street_metres": tr("Distance to a street (m)"),
    }
    return Layer("stops", tr("End stops"), frame, Style(categories, "status"), aliases)


def _movement_aliases() -> dict[str, str]:
    names = {"block": tr("Block"), "depot": tr("Depot"), "from_stop": tr("From"), "to_stop": tr("To")}
    return {**names, "start_time": tr("Leaves at"), "end_time": tr("Arrives at")}


def _movements(places: Places, rows: pd.DataFrame, source: str, target: str) -> pd.DataFrame:
    columns = {
        "block": rows["block"].to_numpy(),
        "depot": places.depot_names[rows["depot"]],
        "from_stop": places.name[rows[source]],
        "to_stop": places.name[rows[target]],
        "start_time": [*map(clock_text, rows["start"])],
        "end_time": [*map(clock_text, rows["end"])],
    }
    return pd.DataFrame(columns)


def _empty_runs(places: Places, drives: Drives, duties: Duties) -> Layer:
    runs = duties.runs[duties.runs["km"] > 0].reset_index(drop=True)
    source = runs["source"].to_numpy()
    target = runs["target"].to_numpy()
    table = _movements(places, runs, "source", "target").assign(
        kind=runs["kind"], km=runs["km"].round(3), estimated=places.beyond[source] + places.beyond[target] > 0
    )
    frame = geopandas.GeoDataFrame(table, geometry=drives.lines(source, target), crs=places.network.ground.crs)
    # Each depot's lines are thinner than the last's, so that a shared street shows them all.
    used = np.unique(duties.runs["depot"])
    categories = tuple(
        Category(places.depot_names[depot], places.depot_names[depot], Symbol(depot_color(depot), round(width, 2)))
        for depot, width in zip(used, np.linspace(min(0.3 + 0.3 * len(used), 1.3), 0.4, len(used)).tolist())
    )
    aliases = {"kind": tr("Kind of run"), "km": tr("Length (km)"), "estimated": tr("Estimated beyond the streets")}
    return Layer("empty_runs", tr("Empty runs"), frame, Style(categories, "depot"), _movement_aliases() | aliases)


def _names_in(cells: pd.Series) -> str:
    return ", ".join(filter(None, dict.fromkeys(cells)))


def _longest_outings(duties: Duties) -> pd.DataFrame:
    """By block: the most kilometres and hours between two visits to the depot. Kilometres only under a range."""
    trips = duties.trips.reset_index(drop=True)
    runs = duties.runs.groupby(outing_numbers(duties.runs))
    outings = runs.agg(block=("block", "first"), km=("km", "sum"), start=("start", "min"), end=("end", "max"))
    outings["km"] += trips.groupby(trips["from_depot"].cumsum())["km"].sum(min_count=1) if "km" in trips else np.nan
    outings["hours"] = (outings["end"] - outings["start"]) / 3600
    return outings.groupby("block")[["km", "hours"]].max()


def _blocks(places: Places, duties: Duties) -> Layer:
    trips = duties.trips.groupby("block")
    runs = duties.runs.groupby("block")
    longest = _longest_outings(duties)
    columns = {
        "depot": places.depot_names[trips["depot"].first()],
        "start_time": runs["start"].first().map(clock_text),
        "end_time": runs["end"].last().map(clock_text),
        "trips": trips.size(),
        "routes": trips["route"].agg(_names_in),
        "empty_km": runs["km"].sum().round(3),
        "wait_minutes": (trips["wait_before"].sum() / 60).round(2),
        "agency": trips["agency"].agg(_names_in),
        "vehicle_type": trips["vehicle_type"].agg(_names_in),
        "depot_visits": trips["from_depot"].sum() - 1,
        "longest_hours": longest["hours"].round(2),
    }
    if longest["km"].notna().all():
        columns["longest_km"] = longest["km"].round(3)
    aliases = {
        "block": tr("Block"),
        "depot": tr("Depot"),
        "start_time": tr("Leaves at"),
        "end_time": tr("Returns at"),
        "trips": tr("Trips"),
        "routes": tr("Routes"),
        "empty_km": tr("Empty running (km)"),
        "wait_minutes": tr("Waiting (minutes)"),
        "agency": tr("Agency"),
        "vehicle_type": tr("Type of vehicle"),
        "depot_visits": tr("Returns during the day"),
        "longest_hours": tr("Longest time out (hours)"),
        "longest_km": tr("Longest distance out (km)"),
    }
    return Layer("blocks", tr("Blocks"), pd.DataFrame(columns).reset_index(), aliases=aliases, in_report=True)


def _trips(places: Places, duties: Duties) -> Layer:
    trips = duties.trips.reset_index(drop=True)
    frame = _movements(places, trips, "origin", "destination").assign(
        sequence=trips.groupby("block").cumcount() + 1,
        trip_id=trips["trip_id"],
        route=trips["route"],
        wait_minutes=(trips["wait_before"] / 60).round(2),
    )
    aliases = {
        "sequence": tr("Order in the block"),
        "trip_id": tr("Trip"),
        "route": tr("Bus route"),
        "wait_minutes": tr("Waiting before it (minutes)"),
    }
    return Layer("trips", tr("Trips"), frame, aliases=_movement_aliases() | aliases)


def schedule_layers(places: Places, drives: Drives, duties: Duties, streets: geopandas.GeoDataFrame) -> list[Layer]:
    return [
        _depots(places, duties),
        _stops(places, duties),
        _empty_runs(places, drives, duties),
        Layer("streets", tr("Streets"), streets, single(Symbol(style.GREY, 0.15))),
        _blocks(places, duties),
        _trips(places, duties),
    ]
