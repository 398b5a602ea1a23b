"""Facility location: the public instances beside HiGHS and the published method, and two whole cities."""

import csv
import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import shapely
from measuring import CLEAN, run_command

from tabuleiro.solvers.highs import solve_model
from tabuleiro.solvers.location.exact import Formulation
from tabuleiro.solvers.location.formats import read_pmedian, read_uflp
from tabuleiro.solvers.location.problem import evaluate
from tabuleiro.solvers.location.published import solve_published
from tabuleiro.solvers.location.tabu import solve_tabu
from tabuleiro.solvers.search import Clock, Settings, Watch, available_cores

OPTIMAL = 1e-8  # the published optima are rounded


def instances(folder, prefixes):
    with (folder / "optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith(prefixes)]
    for row in rows:
        path = folder / row["file"]
        problem = read_uflp(path) if folder.name == "uflp" else read_pmedian(path, available_cores(), Watch())
        yield problem, float(row["value"])


def plain_highs(problem, seconds):
    """The cost that HiGHS reaches on the whole model, with no start, and its time. Building the model is not timed."""
    form = Formulation(problem, np.arange(len(problem.opening)))
    model, clock = form.model(0.0), Clock(seconds)
    values = solve_model(model, clock, Watch()).values
    return np.inf if values is None else evaluate(problem, form.plan(values)).cost, clock.seconds


def in_words(runs, optima):
    costs, seconds = np.array(runs).T
    gaps = np.maximum(costs / optima - 1, 0)
    found = np.isfinite(gaps)
    mean = f"mean gap {gaps[found].mean():.4%}, " if found.any() else ""
    missing = "" if found.all() else f"no plan for {(~found).sum()}, "
    return f"{(gaps < OPTIMAL).sum()} of {len(gaps)} optimal, {missing}{mean}{seconds.mean():.2f} s"


def compare(table, name, cases, seconds, mean_gap, every):
    """The published method stops by the paper's own rule, 50 iterations with no gain, which comes sooner."""
    problems, optima = zip(*cases)
    solve_tabu(problems[0], Settings(iterations=10), Watch())  # loads the kernels
    ours = [solve_tabu(problem, Settings(seconds), Watch()) for problem in problems]
    paper = [solve_published(problem, Settings(), Watch()) for problem in problems]
    highs = [plain_highs(problem, seconds) for problem in problems[::every]]
    gaps = np.array([outcome.objective for outcome in ours]) / optima - 1
    bound_gaps = 1 - np.array([outcome.bound for outcome in ours]) / optima
    ours, paper = ([(outcome.objective, outcome.seconds) for outcome in outcomes] for outcomes in (ours, paper))
    table.row(
        f"{name}, {seconds} s",
        f"{in_words(ours, optima)}; bound {bound_gaps.mean():.3%} below",
        f"HiGHS: {in_words(highs, optima[::every])}. Published: {in_words(paper, optima)}",
        "all optimal" if mean_gap is None else f"mean gap {mean_gap:.2%}",
        bound_gaps.min() > -OPTIMAL and (gaps.max() < OPTIMAL if mean_gap is None else gaps.mean() <= mean_gap),
    )


def public_sets(data, table, every=4):
    """HiGHS, which is slow, gets one instance in `every`."""
    compare(table, "OR-Library cap", instances(data / "uflp", ("cap",)), 1, None, every)
    compare(table, "M", instances(data / "uflp", ("M",)), 3, 1e-4, every)
    compare(table, "Körkel-Ghosh", instances(data / "uflp", ("gs", "ga")), 3, 1e-4, every)
    compare(table, "OR-Library pmed", instances(data / "pmedian", ("pmed",)), 3, 1e-4, every)


def public_sets_in_full(data, table):
    public_sets(data, table, every=1)


def command_in_words(command):
    figures = command.figures
    gap = 1 - figures["bound"] / figures["objective"]
    return (
        f"{command.seconds:.1f} s ({figures['seconds']:.1f} s of search), {command.megabytes:,.0f} MB, "
        f"mean trip {figures['mean_minutes']:.3f} min, {gap:.3%} above its bound"
    )


def compare_commands(streets, **options):
    """The default command, and in words the published method with as long a search."""
    ours = run_command("facilities", streets, **options)
    paper = run_command("facilities", streets, **options, method="published", time_limit=ours.figures["seconds"])
    return ours, f"Published: mean trip {paper.figures['mean_minutes']:.3f} min"


def porto_alegre(data, table):
    streets, demand = data / "osm/porto_alegre_centre.osm.pbf", data / "points/poa_hexgrid.csv"
    ours, peer = compare_commands(streets, demand=demand, demand_weight_field="population", sites=20)
    table.row("Porto Alegre, every junction, p = 20", command_in_words(ours), peer, "15 s", ours.seconds <= 15)


def write_synthetic_points(streets, folder):
    """Demand and candidates at the middles of random segments."""
    random, lines = np.random.default_rng(0), pyogrio.read_dataframe(streets, columns=[]).geometry
    for name, count in (("demand", 20_000), ("candidates", 2_000)):
        chosen = lines.to_numpy()[random.choice(len(lines), count, replace=False)]
        middles = shapely.line_interpolate_point(chosen, 0.5, normalized=True)
        frame = geopandas.GeoDataFrame({"weight": random.integers(1, 1000, count)}, geometry=middles, crs=lines.crs)
        frame.to_file(folder / f"{name}.gpkg")


def sao_paulo(data, table):
    streets = data / "police/sao_paulo.gpkg"
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_synthetic_points(streets, folder)
        files = {"demand": folder / "demand.gpkg", "candidates": folder / "candidates.gpkg"}
        ours, peer = compare_commands(streets, **CLEAN, **files, sites=100)
    case, met = "São Paulo, 20,000 synthetic points, 2,000 candidates, p = 100", ours.seconds <= 120
    table.row(case, command_in_words(ours), peer, "120 s, 2 GB", met and ours.megabytes <= 2000)


PARTS = (public_sets, porto_alegre, sao_paulo, public_sets_in_full)
