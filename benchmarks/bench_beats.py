"""The beats tool beside Wheeler's beats for Carrollton and HiGHS, and on the streets of two cities."""

from dataclasses import replace

import geopandas
import numpy as np
import pandas as pd
from measuring import CLEAN, run_command

import tabuleiro
from tabuleiro.planning.beats.case import load_case
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import check_options
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.solvers.districting import METHODS, evaluate
from tabuleiro.solvers.districting.exact import Formulation, close_gap
from tabuleiro.solvers.districting.problem import Travel
from tabuleiro.solvers.paths import graph_from_edges
from tabuleiro.solvers.search import Clock, Settings, Watch

FIELDS = {**CLEAN, "weight_field": "weight"}
SEEDS = range(3)


def _carrollton_options(data):
    city = data / "carrollton"
    areas = {"areas": city / "areas.gpkg", "areas_weight_field": "calls", "count": 12}
    return {"streets": city / "streets.gpkg", "speed_field": "speed_mph", **areas}


def _published_minutes(data):
    return pd.read_csv(data / "carrollton" / "minutes_rebuilt.csv", index_col="id").rename(columns=int)


def _call_minutes(data, areas, field):
    """On the published table of minutes, and not on the tool's own, with each beat's best centre."""
    minutes = _published_minutes(data)
    beats = areas.set_index("id").groupby(field)["calls"]
    return sum((minutes.loc[calls.index, calls.index] @ calls).min() for _, calls in beats)


def carrollton(data, table):
    wheeler = _call_minutes(data, geopandas.read_file(data / "carrollton" / "areas.gpkg"), "beat_wheeler")
    peer = f"Wheeler {wheeler:,.0f}"
    found = METHODS["tabu"](_on_the_table(data), Settings(10.0), Watch())
    met = found.feasible and found.objective <= wheeler
    table.row("Carrollton, 12 beats, 10 s, searched on the table", f"{found.objective:,.0f}", peer, "no more", met)
    run = tabuleiro.beats(**_carrollton_options(data), time_limit=10)
    total = _call_minutes(data, run["areas"], "beat")
    met = run.feasible and total <= wheeler
    table.row("Searched on the tool's own street times", f"{total:,.0f}", peer, "no more", met)
    his = tabuleiro.beats(**_carrollton_options(data), question="score", today_field="beat_wheeler")
    met = run.objective <= his.objective
    table.row(
        "Both scored on those street times", f"{run.objective:,.0f}", f"Wheeler {his.objective:,.0f}", "no more", met
    )


def _on_the_table(data):
    """Carrollton's problem, with the published minutes in place of those along the tool's own network."""
    problem = load_case(check_options(TOOLS["beats"], _carrollton_options(data)), Monitor()).problem
    ids = geopandas.read_file(data / "carrollton" / "areas.gpkg")["id"]
    minutes = _published_minutes(data).loc[ids, ids].to_numpy()
    one, other = np.triu_indices(len(ids), 1)
    graph = graph_from_edges(len(ids), one, other, minutes[one, other], minutes[other, one])
    ends = np.column_stack([np.arange(len(ids))] * 2)
    return replace(problem, ends=ends, travel=Travel(graph, graph, 1.0, 10 * minutes.max()))


def highs(data, table):
    """HiGHS has the whole model, one core and no start."""
    problem = _on_the_table(data)
    division, bound = close_gap(Formulation(problem), None, Clock(600), Watch(), 0)
    found = "no connected division" if division is None else f"{evaluate(problem, division).objective:,.0f}"
    table.row("Carrollton on the table, HiGHS for 10 minutes", "", f"{found}; bound {bound or 0:,.0f}")


def porto_alegre(data, table):
    path = data / "police" / "porto_alegre.gpkg"
    runs = [tabuleiro.beats(path, count=20, time_limit=20, seed=seed, **FIELDS) for seed in SEEDS]
    feasible = sum(run.feasible for run in runs)
    gaps = [run.objective / run.bound - 1 for run in runs if run.bound]
    ours = f"{feasible} of {len(runs)} connected and balanced"
    table.row("Porto Alegre, 20 beats of streets, 20 s, 3 seeds", ours, "", "all", feasible == len(runs))
    ours = f"{min(gaps):.1%} to {max(gaps):.1%}" if gaps else "no bound"
    table.row("Above the bound", ours, "", "3%", len(gaps) == len(runs) and max(gaps) <= 0.03)


def sao_paulo(data, table):
    run = run_command("beats", data / "police" / "sao_paulo.gpkg", count=100, **FIELDS)
    figures = run.figures
    ours = f"{run.seconds:.0f} s, {run.megabytes:,.0f} MB; mean trip {figures['mean_minutes']:.2f} minutes"
    met = figures["feasible"] and run.seconds <= 180 and run.megabytes <= 2000
    table.row("São Paulo, 100 beats, no limit given, whole command", ours, "", "feasible, 180 s, 2 GB", met)


PARTS = [carrollton, highs, porto_alegre, sao_paulo]
