"""What a second thread buys each search at equal time, and what `solve` takes beyond its limit."""

import numpy as np
from measuring import CLEAN, run_command

import tabuleiro

SECONDS = 3
SEEDS = range(4)
NOISY_SEEDS = range(12)  # for busy units, whose plans differ more by seed than by threads


def _compare(table, case, search, *, maximising=False, seeds=SEEDS):
    one, two = (
        np.mean([search(seed=seed, threads=threads, time_limit=SECONDS) for seed in seeds]) for threads in (1, 2)
    )
    gain = (two - one if maximising else one - two) / one
    table.row(f"{case}, {SECONDS} s", f"two threads {two:,.6g}: {gain:.3%} better", f"one thread {one:,.6g}")


def second_thread(data, table):
    """On cases too hard to finish in the time."""
    city = data / "police" / "porto_alegre.gpkg"
    fields = CLEAN | {"weight_field": "weight"}

    def police(figure, **question):
        return lambda **search: tabuleiro.police(city, **fields, **question, **search).figures[figure]

    def metropolis(**search):
        fleet = "car=300,motorcycle=300,foot=200"
        return tabuleiro.police(data / "police" / "sao_paulo.gpkg", units=fleet, **fields, **search).objective

    def solve(kind, file):
        return lambda **search: run_command(f"solve {kind}", data / file, **search).figures["objective"]

    _compare(table, "Police, covering", police("objective", units="car=60", goal="cover"), maximising=True)
    _compare(table, "Police, 800 units", metropolis, maximising=True)
    busy = police("on_time_share", units="car=30", minutes=8, calls_per_hour=22)
    _compare(table, "Police, calls", busy, maximising=True, seeds=NOISY_SEEDS)
    _compare(table, "Beats", lambda **search: tabuleiro.beats(city, count=20, **fields, **search).objective)
    _compare(table, "Backbone", solve("steiner", "steiner/G204.stp"))
    _compare(table, "Facilities with capacities", solve("cpmp", "cpmp/SJC4a.dat"))
    _compare(table, "Buses", solve("mdvsp", "mdvsp/m8n500s0.inp"))
    _compare(table, "Freight", solve("netdesign", "netdesign/c57.dow"))


def beyond_the_limit(data, table):
    for kind, file in (
        ("steiner", "steiner/d19.stp"),
        ("mdvsp", "mdvsp/m8n500s0.inp"),
        ("netdesign", "netdesign/c57.dow"),
    ):
        run = run_command(f"solve {kind}", data / file, time_limit=1)
        beyond = run.seconds - min(1.0, run.figures["seconds"])
        table.row(f"solve {kind}", f"{beyond:.2f} s", "", "1 s", beyond <= 1)


PARTS = [second_thread, beyond_the_limit]
