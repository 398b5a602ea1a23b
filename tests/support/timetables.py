"""Synthetic timetables."""

import zipfile

import numpy as np
import pandas as pd
import shapely

from support.towns import point_layer
from tabuleiro.solvers.scheduling.problem import Problem, Trips


def synthetic_day(trips, terminals, seed=0, minutes=(25, 70)):
    """Routes that go back and forth between two numbered terminals, more often at the two peaks. Times in seconds."""
    random = np.random.default_rng(seed)
    routes = max(1, trips // 60)
    ends = np.array([random.choice(terminals, 2, replace=False) for _ in range(routes)])
    route, way = random.integers(routes, size=trips), random.integers(2, size=trips)
    hours = [random.uniform(5, 23.5, trips), random.normal(7.5, 1, trips), random.normal(17.5, 1, trips)]
    start = np.round(np.choose(random.choice(3, trips, p=[0.7, 0.15, 0.15]), hours) * 60).astype(int) * 60
    end = start + random.integers(*minutes, size=routes)[route] * 60
    columns = {"route": route, "start": start, "end": end, "origin": ends[route, way]}
    return pd.DataFrame({**columns, "destination": ends[route, 1 - way]}).sort_values(["start", "end"])


def synthetic_problem(trips, depots, seed=0, *, terminals=6, bus_cost=1000.0, wait_cost=0.1, capacity=None):
    """A day on a plane 20 km wide. Empty runs go at 20 km/h, and one way round is a little longer than the other."""
    random = np.random.default_rng(seed)
    day = synthetic_day(trips, terminals, seed)
    places = random.uniform(0, 20, (terminals + depots, 2))
    km = np.hypot(*(places[:, None] - places).T) * random.uniform(1, 1.3, (len(places),) * 2)
    between = km[:terminals, :terminals].astype(np.float32)
    origin, destination = np.array(day["origin"]), np.array(day["destination"])
    times = np.array(day["start"], float), np.array(day["end"], float)
    return Problem(
        Trips(*times, origin, destination, np.ceil(between * 180), between * 5, wait_cost / 60),
        np.ascontiguousarray(bus_cost + 5 * km[terminals:, origin].T),
        np.ascontiguousarray(5 * km[destination, terminals:]),
        np.full(depots, trips) if capacity is None else np.array(capacity),
    )


def degrees(points):
    """Longitudes and latitudes of points given in metres, as for `towns.point_layer`."""
    return shapely.get_coordinates(point_layer(np.array(points, float)).to_crs(4326).geometry)


WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
STOPS = {"A": (0, 0), "B": (1400, 0), "C": (1400, 1400)}


def feed_files(timed, stops=STOPS, **files):
    """A feed from rows of trip, route, service, origin, departure, destination and arrival, as text by file name.

    Each trip calls at C on the way, with no time, and its calls are listed out of order. 2024-01-01 is a Monday.
    """
    rows = [row.split() for row in timed]
    call = "{0},{6},{6},{5},10\n{0},,,C,9\n{0},{4},{4},{3},2\n"
    calls = "".join(call.format(*row) for row in rows)
    places = "".join(f"{name},Stop {name},{y},{x}\n" for name, (x, y) in zip(stops, degrees(list(stops.values()))))
    usual = {
        "agency": "agency_name,agency_url,agency_timezone\nSynthetic,https://example.org,America/Sao_Paulo\n",
        "routes": "route_id,route_short_name,route_type\nr1,Um,3\nr2,Dois,704\nrail,Trem,2\n",
        "calendar": WEEK + "week,1,1,1,1,1,0,0,20240101,20240131\nall,1,1,1,1,1,1,1,20240101,20240131\n",
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n" + places,
        "trips": "trip_id,route_id,service_id\n" + "".join(",".join(row[:3]) + "\n" for row in rows),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n" + calls,
    }
    return {f"{name}.txt": text for name, text in (usual | files).items() if text is not None}


def write_zip(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def trip_table(rows, stops=STOPS):
    table = pd.DataFrame(rows, columns=["start_time", "end_time", "from_stop", "to_stop"])
    for side in ("from", "to"):
        table[[f"{side}_lon", f"{side}_lat"]] = degrees([stops[name] for name in table[f"{side}_stop"]])
    return table
