"""The freight tool beside HiGHS: Canad instances, dispatch subproblems, and synthetic plans over time."""

import csv
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd
import pyogrio
from measuring import CLEAN, run_command, timed

from tabuleiro.solvers.chance import random_state
from tabuleiro.solvers.highs import solve_model
from tabuleiro.solvers.netdesign.choices import list_choices
from tabuleiro.solvers.netdesign.dispatch.problem import dispatch_model, evaluate
from tabuleiro.solvers.netdesign.dispatch.tabu import solve_dispatch
from tabuleiro.solvers.netdesign.dow import read_dow
from tabuleiro.solvers.netdesign.exact import whole_model
from tabuleiro.solvers.netdesign.methods import solve
from tabuleiro.solvers.netdesign.tabu import solve_tabu
from tabuleiro.solvers.search import Clock, Settings, Watch

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.freight_cases import RULES, carrier, random_dispatch, under_rules


def _highs_alone(path, seconds):
    """The whole model with no start. Returns its cost, or None."""
    problem = read_dow(path).problem
    model = whole_model(problem, list_choices(problem, 10**7))
    values = solve_model(model, Clock(seconds), Watch()).values
    return None if values is None else float(values @ model.costs)


def canad(data, table):
    """Tabuleiro runs on one thread, while HiGHS runs in another process."""
    seconds = 60
    with (data / "netdesign" / "optima.csv").open() as file:
        known = {row["file"]: float(row["value"]) for row in csv.DictReader(file) if row["file"].startswith("c")}
    gaps, feasible = [], True
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        peers = {name: pool.submit(_highs_alone, data / "netdesign" / name, seconds) for name in known}
        ours = {
            name: solve(read_dow(data / "netdesign" / name).problem, "tabu", Settings(seconds, threads=1), Watch())
            for name in known
        }
        for name, best in known.items():
            outcome, peer = ours[name], peers[name].result()
            gaps.append(outcome.objective / best - 1)
            feasible &= outcome.feasible
            measured = f"{gaps[-1]:+.2%}, bound {outcome.bound / best - 1:+.2%}, {outcome.seconds:.1f} s"
            table.row(name, measured, "HiGHS: no solution" if peer is None else f"HiGHS {peer / best - 1:+.2%}")
    measured = f"{np.mean(gaps):+.2%}, {'all' if feasible else 'not all'} feasible"
    table.row(f"Mean gap, {seconds} s", measured, "", "0.25%, feasible", feasible and np.mean(gaps) <= 0.0025)


def subproblems(data, table):
    solve_dispatch(random_dispatch(0, 3, 5), random_state(0))
    gaps, ours, theirs = [], [], []
    for seed in range(100, 120):
        dispatch = random_dispatch(seed)
        flow, seconds = timed(lambda case=dispatch: solve_dispatch(case, random_state(0)))
        solved, peer_seconds = timed(lambda case=dispatch: solve_model(dispatch_model(case), Clock(), Watch()))
        gaps.append(evaluate(dispatch, flow) / solved.bound - 1)
        ours.append(seconds)
        theirs.append(peer_seconds)
    measured = f"mean {np.mean(gaps):.2%}, worst {max(gaps):.2%}"
    table.row(
        "20 cases of 20 services and 200 destinations: gap", measured, "HiGHS: optimal", "1%", np.mean(gaps) <= 0.01
    )
    ratio = sum(theirs) / sum(ours)
    measured = f"{1000 * np.mean(ours):.0f} ms, {ratio:.0f} times faster"
    table.row("Mean time", measured, f"HiGHS {1000 * np.mean(theirs):.0f} ms", "20 times", ratio >= 20)


def small(data, table):
    """Terminals, periods and shipments few enough for the exact method. Each search ends by itself."""
    for seed, size in enumerate([(4, 6, 20), (4, 8, 25), (5, 6, 20), (6, 8, 30), (8, 6, 30)]):
        problem = carrier(seed, *size)
        exact = solve(problem, "exact", Settings(6), Watch())
        tabu, published = (solve(problem, method, Settings(threads=1), Watch()) for method in ("tabu", "published"))
        proof = "optimal" if exact.objective <= exact.bound * (1 + 1e-6) else "not proven"
        table.row(
            "{} terminals, {} periods, {} shipments".format(*size),
            f"{tabu.objective / exact.objective - 1:+.2%} in {tabu.seconds:.1f} s",
            f"exact {exact.objective:,.1f} ({proof}) in {exact.seconds:.1f} s; "
            f"published {published.objective / exact.objective - 1:+.1%}",
        )


def rules(data, table):
    """Seeds that no tuning saw. The moves run alone, with no help from HiGHS at the end."""
    for name, rule in RULES.items():
        gaps = []
        proven = 0
        for seed, size in enumerate([(4, 6, 16), (5, 5, 16), (4, 7, 20), (5, 1, 14), (5, 6, 18)], 500):
            problem = under_rules(carrier(seed, *size), seed, **rule)
            exact = solve(problem, "exact", Settings(20), Watch())
            gaps.append(solve_tabu(problem, Settings(), Watch()).objective / exact.objective - 1)
            proven += exact.objective <= exact.bound * (1 + 1e-6)
        measured = f"mean {np.mean(gaps):+.2%}, worst {max(gaps):+.2%}"
        table.row(f"5 small cases: {name}", measured, f"HiGHS proves {proven}", "0.5%", np.mean(gaps) <= 0.005)


def write_carrier(streets, folder):
    """30 synthetic terminals on real streets, and 2,000 shipments in periods 0 to 23."""
    random = np.random.default_rng(0)
    lines = pyogrio.read_dataframe(streets, where="motor = 1").sample(30, random_state=0)
    points = lines.interpolate(0.5, normalized=True).reset_index(drop=True).to_frame("geometry")
    points.assign(name=range(30)).to_file(folder / "terminals.gpkg")
    origin, window = random.integers(30, size=2000), random.integers(3, 9, 2000)
    ready, destination = random.integers(24 - window), (origin + random.integers(1, 30, 2000)) % 30
    columns = {"origin": origin, "destination": destination, "ready": ready, "due": ready + window}
    pd.DataFrame(columns).assign(volume=random.integers(2, 31, 2000)).to_csv(folder / "shipments.csv", index=False)
    return {"terminals": folder / "terminals.gpkg", "shipments": folder / "shipments.csv"}


def large(data, table):
    """The whole command with no limit given, on the streets of Valadares."""
    streets = data / "police" / "valadares.gpkg"
    with tempfile.TemporaryDirectory() as folder:
        options = CLEAN | write_carrier(streets, Path(folder))
        ours, paper = (run_command("freight", streets, method=method, **options) for method in ("tabu", "published"))
        minute = run_command("freight", streets, time_limit=60, **options).figures
    cost, bound, direct = (ours.figures[key] for key in ("objective", "bound", "direct_cost"))
    table.row(
        "30 terminals, 24 periods, 2,000 shipments",
        f"{ours.seconds:.0f} s, {ours.megabytes:.0f} MB, cost {cost:,.0f}, bound {bound:,.0f}",
        f"published {paper.figures['objective']:,.0f} in {paper.seconds:.0f} s; all direct {direct:,.0f}",
        "60 s, 2 GB",
        ours.figures["feasible"] and ours.seconds <= 60 and ours.megabytes <= 2048,
    )
    gap = 1 - minute["bound"] / minute["objective"]
    measured = f"cost {minute['objective']:,.0f}, bound {minute['bound']:,.0f}: {gap:.1%} below"
    table.row("The same in 60 s", measured, "", "bound within 20%", gap <= 0.2)


PARTS = [canad, subproblems, small, rules, large]
