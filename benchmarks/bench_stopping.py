"""How long a Stop can go unheard: the longest time between two looks at the flag, up to the end of the search."""

import tempfile
import threading
from pathlib import Path

from bench_buses import PORTO_ALEGRE_DEPOTS
from bench_freight import write_carrier
from measuring import CLEAN, empty_cache

import tabuleiro
from tabuleiro.planning.streets.memory import forget
from tabuleiro.solvers.compiling import working_time

SECONDS = 3


class TimedFlag(threading.Event):
    """Never set. It follows a run's events, to know the stage."""

    def __init__(self):
        super().__init__()
        self.stage = None
        self.has_answer = False
        self.waits = {}
        self.looked = working_time()

    def is_set(self):
        now = working_time()
        if self.stage is not None:
            self.waits[self.stage] = max(self.waits.get(self.stage, 0.0), now - self.looked)
        self.looked = now
        return False

    def follow(self, event):
        if event["event"] == "progress" and self.stage == "Searching":
            self.has_answer = True
        elif event["event"] == "stage":
            if self.stage is None or self.has_answer:
                self.is_set()
            self.stage = None if self.has_answer else event["text"]


def _questions(data, folder):
    extract = data / "osm/porto_alegre_centre.osm.pbf"
    crashes = {"incidents": data / "points/porto_alegre_acidentes_2014.csv"}
    people = data / "points/poa_hexgrid.csv"
    valadares = data / "police/valadares.gpkg"
    (depots := folder / "depots.csv").write_text(PORTO_ALEGRE_DEPOTS)
    yield "police", extract, {**crashes, "units": "car=5,motorcycle=5,foot=5"}
    yield "police", extract, {**crashes, "units": "car=30", "minutes": 8, "calls_per_hour": 22}
    yield "beats", extract, {**crashes, "count": 20}
    yield "beats", data / "police/sao_paulo.gpkg", CLEAN | {"count": 100}
    yield "facilities", extract, {"demand": people, "demand_weight_field": "population", "sites": 20}
    yield "backbone", extract, {"terminals": people}
    yield "buses", extract, {"timetable": data / "gtfs/poa_eptc.zip", "depots": depots, "range_km": 250}
    yield "freight", valadares, CLEAN | write_carrier(valadares, folder)


def longest_waits(data, table):
    with tempfile.TemporaryDirectory() as folder:
        for tool, streets, options in _questions(data, Path(folder)):
            flag = TimedFlag()
            forget()
            with empty_cache():
                getattr(tabuleiro, tool)(streets, time_limit=SECONDS, stop=flag, progress=flag.follow, **options)
            waits = "; ".join(f"{stage} {seconds:.2f} s" for stage, seconds in flag.waits.items())
            table.row(f"{tool} on {streets.name}", waits, "", "1 s", max(flag.waits.values()) <= 1)


PARTS = [longest_waits]
