"""The police tool's goal of calls, beside a SimPy model that shares no code with it."""

import csv
from collections import deque

import geopandas
import numpy as np
import pandas as pd
import shapely
import simpy
from measuring import CLEAN, run_command, timed
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import tabuleiro
from tabuleiro.solvers import response

FIELDS = {**CLEAN, "weight_field": "weight"}
CAR_METRES_PER_MINUTE = 250
WRONG_WAY = 1.5
PEER_CALLS = 300_000
OWN_CALLS = 5_000_000


def _cases(data):
    with (data / "police" / "busy_cases.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def _plan(data, case):
    numbers = {name: float(case[name]) for name in ("minutes", "calls_per_hour", "service_minutes")}
    return tabuleiro.police(data / "police" / case["file"], units=case["units"], time_limit=10, **numbers, **FIELDS)


def _trip_minutes(streets, cars):
    """From the file alone: a row for each segment and a column for each car."""
    ends = np.concatenate([shapely.get_coordinates(shapely.get_point(streets.geometry, at)) for at in (0, -1)])
    spots, junction = np.unique(ends, axis=0, return_inverse=True)
    tail, head = junction.reshape(2, -1)
    forward = streets["length_m"] * np.where(streets["oneway"] == "TF", WRONG_WAY, 1)
    backward = streets["length_m"] * np.where(streets["oneway"] == "FT", WRONG_WAY, 1)
    arcs = pd.DataFrame({"a": [*tail, *head], "b": [*head, *tail], "metres": [*forward, *backward]})
    arcs = arcs[np.tile(streets["motor"] == 1, 2)].groupby(["a", "b"], as_index=False).min()
    graph = sparse.csr_array((arcs["metres"] + 1e-9, (arcs["a"], arcs["b"])), (len(spots), len(spots)))
    posts = shapely.STRtree(shapely.points(spots)).nearest(cars.to_crs(streets.crs).geometry)
    metres = dijkstra(graph, indices=posts)
    return np.minimum(metres[:, tail], metres[:, head]).T / CAR_METRES_PER_MINUTE


def _simpy_shares(trips, weights, case):
    """The share of calls in time, and the share of the time that cars are busy."""
    random = np.random.default_rng(5)
    world = simpy.Environment()
    free = set(range(trips.shape[1]))
    waiting = deque()
    totals = {"in_time": 0, "busy": 0.0}

    def work(car, call):
        while call:
            received, minutes = call
            totals["in_time"] += world.now - received + minutes[car] <= float(case["minutes"]) + 1e-6
            busy = minutes[car] + random.exponential(float(case["service_minutes"]))
            totals["busy"] += busy
            yield world.timeout(busy)
            call = waiting.popleft() if waiting else None
        free.add(car)

    def receive():
        for segment in random.choice(len(weights), PEER_CALLS, p=weights / weights.sum()):
            yield world.timeout(random.exponential(60 / float(case["calls_per_hour"])))
            minutes = trips[segment].tolist()
            if min(minutes) == np.inf:
                continue
            if free:
                car = min(free, key=minutes.__getitem__)
                free.remove(car)
                world.process(work(car, (world.now, minutes)))
            else:
                waiting.append((world.now, minutes))

    world.process(receive())
    world.run()
    return totals["in_time"] / PEER_CALLS, totals["busy"] / world.now / trips.shape[1]


def _speed(trips, weights, case, peer_seconds, table):
    kind = response.Priority(weights, float(case["minutes"]), float(case["service_minutes"]))
    model = response.CallModel(float(case["calls_per_hour"]), (kind,))
    calls, drawing = timed(lambda: response.draw_calls(model, OWN_CALLS, np.random.default_rng(0)))
    trips = np.ascontiguousarray(trips, np.float32)
    seconds = min(timed(lambda: response.simulate(trips, calls))[1] for _ in range(3))
    whole = OWN_CALLS / (seconds + drawing)
    ours = f"{OWN_CALLS / seconds / 1e6:.1f} million calls a second; {whole / 1e6:.1f} million with their drawing"
    peer = f"SimPy {PEER_CALLS / peer_seconds:,.0f}: {whole * peer_seconds / PEER_CALLS:.0f} times"
    table.row(f"The simulator, {case['units']}, one core", ours, peer, "5 million", OWN_CALLS / seconds >= 5e6)


def quality(data, table):
    for index, case in enumerate(_cases(data)):
        plan = _plan(data, case)
        streets = geopandas.read_file(data / "police" / case["file"]).explode()
        trips = _trip_minutes(streets, plan["units"])
        weights = streets["weight"].to_numpy(float)
        (in_time, busy), seconds = timed(lambda: _simpy_shares(trips, weights, case))  # noqa: B023
        best = float(case["on_time_best"])
        name = f"{case['file']} {case['units']}, {case['calls_per_hour']} calls an hour, 10 s"
        covering = f"covering plan {plan.covering_plan['on_time_share']:.1%}"
        table.row(name, f"{plan.on_time_share:.1%}", covering, f"{best:.1%}", plan.on_time_share >= best)
        agrees = max(abs(in_time - plan.on_time_share), abs(busy - plan.busy_share)) <= 0.01
        ours = f"{plan.on_time_share:.1%}, {plan.busy_share:.1%}"
        table.row("In time, and busy", ours, f"SimPy {in_time:.1%}, {busy:.1%}", "within 1 point", agrees)
        if index == 0:
            _speed(trips, weights, case, seconds, table)


def metropolis(data, table):
    options = {"units": "car=300,motorcycle=300", "minutes": 8, "calls_per_hour": 450, "time_limit": 60}
    run = run_command("police", data / "police" / "sao_paulo.gpkg", **options, **FIELDS)
    ours = f"{run.figures['on_time_share']:.1%} in time; {run.seconds:.0f} s, {run.megabytes:,.0f} MB"
    covering = f"covering plan {run.figures['covering_plan']['on_time_share']:.1%}"
    met = run.seconds <= 120 and run.megabytes <= 2000
    table.row("São Paulo, 600 units, 450 calls an hour, 60 s of search", ours, covering, "120 s, 2 GB", met)


def staffing(data, table):
    """The crashes give the places and the shape of the week. At this rate its busiest hour needs about 30 cars."""
    crashes = data / "points" / "porto_alegre_acidentes_2014.csv"
    options = {"incidents": crashes, "units": "car=30", "minutes": 8, "calls_per_hour": 8, "question": "staffing"}
    run = run_command("police", data / "police" / "porto_alegre.gpkg", **options, **CLEAN)
    needed = run.figures["units_needed"]
    ours = f"{run.seconds:.0f} s; {min(needed)} to {max(needed)} cars; {run.figures['on_time_share']:.1%} in time"
    table.row("Porto Alegre, a week's staffing, whole command", ours, "", "60 s", run.seconds <= 60)


PARTS = [quality, metropolis, staffing]
