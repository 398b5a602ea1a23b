"""Facility location: the public instances beside HiGHS and the published method, and two whole cities."""

import tempfile
from pathlib import Path

import geopandas
import numpy as np
import pyogrio
import shapely
from measuring import CLEAN, optima_of, run_command, timed
from scipy import sparse

from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import check_options
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.facilities.case import load_case
from tabuleiro.planning.facilities.instances import solve_file
from tabuleiro.planning.facilities.solving import build_problem
from tabuleiro.solvers import capacities, covering
from tabuleiro.solvers.capacities.exact import Formulation as CapacityModel
from tabuleiro.solvers.capacities.formats import read_cpmp
from tabuleiro.solvers.capacities.tables import build_tables
from tabuleiro.solvers.highs import Model, solve_model
from tabuleiro.solvers.location.exact import Formulation
from tabuleiro.solvers.location.formats import read_pmedian, read_uflp
from tabuleiro.solvers.location.problem import evaluate
from tabuleiro.solvers.location.published import solve_published
from tabuleiro.solvers.location.tabu import solve_tabu
from tabuleiro.solvers.search import Clock, Settings, Watch, available_cores

OPTIMAL = 1e-8  # the published optima are rounded
HIGHS_STEP = 4  # HiGHS is slow, and gets one public instance in so many


def instances(folder, prefixes):
    for path, value in optima_of(folder / "optima.csv", prefixes):
        problem = read_uflp(path) if folder.name == "uflp" else read_pmedian(path, available_cores(), Watch())
        yield problem, value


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


def compare(table, name, cases, seconds, mean_gap):
    """The published method stops by the paper's own rule, 50 iterations with no gain, which comes sooner."""
    problems, optima = zip(*cases)
    solve_tabu(problems[0], Settings(iterations=10), Watch())  # loads the kernels
    ours = [solve_tabu(problem, Settings(seconds), Watch()) for problem in problems]
    paper = [solve_published(problem, Settings(), Watch()) for problem in problems]
    highs = [plain_highs(problem, seconds) for problem in problems[::HIGHS_STEP]]
    gaps = np.array([outcome.objective for outcome in ours]) / optima - 1
    bound_gaps = 1 - np.array([outcome.bound for outcome in ours]) / optima
    ours, paper = ([(outcome.objective, outcome.seconds) for outcome in outcomes] for outcomes in (ours, paper))
    table.row(
        f"{name}, {seconds} s",
        f"{in_words(ours, optima)}; bound {bound_gaps.mean():.3%} below",
        f"HiGHS: {in_words(highs, optima[::HIGHS_STEP])}. Published: {in_words(paper, optima)}",
        "all optimal" if mean_gap is None else f"mean gap {mean_gap:.2%}",
        bound_gaps.min() > -OPTIMAL and (gaps.max() < OPTIMAL if mean_gap is None else gaps.mean() <= mean_gap),
    )


def public_sets(data, table):
    compare(table, "OR-Library cap", instances(data / "uflp", ("cap",)), 1, None)
    compare(table, "M", instances(data / "uflp", ("M",)), 3, 1e-4)
    compare(table, "Körkel-Ghosh", instances(data / "uflp", ("gs", "ga")), 3, 1e-4)
    compare(table, "OR-Library pmed", instances(data / "pmedian", ("pmed",)), 3, 1e-4)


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
    """Demand and candidates at the middles of random segments. Returns their files, by option."""
    random, lines = np.random.default_rng(0), pyogrio.read_dataframe(streets, columns=[]).geometry
    for name, count in (("demand", 20_000), ("candidates", 2_000)):
        chosen = lines.to_numpy()[random.choice(len(lines), count, replace=False)]
        middles = shapely.line_interpolate_point(chosen, 0.5, normalized=True)
        frame = geopandas.GeoDataFrame({"weight": random.integers(1, 1000, count)}, geometry=middles, crs=lines.crs)
        frame.to_file(folder / f"{name}.gpkg")
    return {name: folder / f"{name}.gpkg" for name in ("demand", "candidates")}


def sao_paulo(data, table):
    streets = data / "police/sao_paulo.gpkg"
    with tempfile.TemporaryDirectory() as name:
        files = write_synthetic_points(streets, Path(name))
        ours, peer = compare_commands(streets, **CLEAN, **files, sites=100)
    case, met = "São Paulo, 20,000 synthetic points, 2,000 candidates, p = 100", ours.seconds <= 120
    table.row(case, command_in_words(ours), peer, "120 s, 2 GB", met and ours.megabytes <= 2000)


def sao_paulo_with_capacities(data, table):
    """The sites hold a tenth more than the demand."""
    streets = data / "police/sao_paulo.gpkg"
    with tempfile.TemporaryDirectory() as name:
        files = write_synthetic_points(streets, Path(name))
        ours = run_command("facilities", streets, **CLEAN, **files, sites=100, capacity=110_000)
    met = ours.figures["feasible"] and ours.seconds <= 120 and ours.megabytes <= 2000
    table.row("São Paulo, the same with capacities", command_in_words(ours), "", "120 s, 2 GB", met)


def highs_with_capacities(problem, seconds):
    form = CapacityModel(problem, build_tables(problem))
    clock = Clock(seconds)
    values = solve_model(form.model(form.costs, problem.weights.sum()), clock, Watch()).values
    return np.inf if values is None else capacities.evaluate(problem, form.assignment(values)).objective, clock.seconds


def spopt_with_capacities(problem, seconds):
    """spopt weighs each trip by its demand, so the distances are divided by that. It solves with CBC."""
    import pulp
    from spopt.locate import PMedian

    distances, clock = problem.trips.T / problem.weights[:, None], Clock()
    model = PMedian.from_cost_matrix(distances, problem.weights, problem.count, facility_capacities=problem.capacity)
    model.problem.solve(pulp.PULP_CBC_CMD(msg=False, timeLimit=seconds))
    return model.problem.objective.value() if model.problem.sol_status > 0 else np.inf, clock.seconds


def capacitated(data, table, every=7):
    """The peers get one instance in `every`."""
    for name, prefix, seconds, mean_gap in (("OR-Library", "pmedcap", 2, 0), ("São José dos Campos", "SJC", 10, 1e-3)):
        files, optima = zip(*optima_of(data / "cpmp/optima.csv", prefix))
        problems = [read_cpmp(file) for file in files]
        capacities.METHODS["tabu"](problems[0], Settings(iterations=3000), Watch())  # loads the kernels
        ours = [capacities.METHODS["tabu"](problem, Settings(seconds), Watch()) for problem in problems]
        optima = np.array(optima) + (0.005 if mean_gap else 0)  # those are rounded to two decimals
        peers = [
            f"{peer}: {in_words([solve(problem, seconds) for problem in problems[::every]], optima[::every])}"
            for peer, solve in (("HiGHS", highs_with_capacities), ("spopt", spopt_with_capacities))
        ]
        gaps = np.array([outcome.objective for outcome in ours]) / optima - 1
        below = 1 - np.array([outcome.bound for outcome in ours]) / optima
        runs = [(outcome.objective, outcome.seconds) for outcome in ours]
        table.row(
            f"Capacitated, {name}, {seconds} s",
            f"{in_words(runs, optima)}; bound {below.mean():.2%} below",
            ". ".join(peers),
            f"mean gap {mean_gap:.1%}" if mean_gap else "all optimal",
            all(outcome.feasible for outcome in ours) and below.min() >= 0 and gaps.mean() <= mean_gap,
        )


def centres(data, table):
    files, optima = zip(*optima_of(data / "pmedian/centre_optima.csv"))
    solve_file("pcentre", files[0], "tabu", Settings(1), Watch())  # loads the kernels
    ours = [solve_file("pcentre", file, "tabu", Settings(3), Watch()) for file in files]
    runs = [(outcome.objective, outcome.seconds) for outcome in ours]
    proven = sum(outcome.bound == outcome.objective for outcome in ours)
    met = all(outcome.objective == best for outcome, best in zip(ours, optima))
    table.row("pmed as p-centre, 3 s", f"{in_words(runs, np.array(optima))}; {proven} proven", "", "all optimal", met)


def fewest_sites(data, table):
    """HiGHS gets the textbook's covering model, with no reductions. Only the searches are timed."""
    streets = data / "police/valadares.gpkg"
    lines = pyogrio.read_dataframe(streets, columns=[]).geometry.sample(600, random_state=0)
    demand = geopandas.GeoDataFrame(geometry=lines.interpolate(0.5, normalized=True))
    given = {"streets": streets, **CLEAN, "demand": demand, "goal": "fewest", "mode": "foot", "max_minutes": 15}
    problem = build_problem(load_case(check_options(TOOLS["facilities"], given), Monitor()), 2, Monitor())
    ours = [covering.METHODS["tabu"](problem, Settings(), Watch()) for _ in range(2)][-1]
    reach = sparse.csr_array(np.isfinite(problem.trips).T)
    each, ones = np.ones(reach.shape[0]), np.ones(reach.shape[1])
    model = Model(ones, reach, each, np.inf * each, 0 * ones, ones, ones > 0)
    solved, seconds = timed(lambda: solve_model(model, Clock(600), Watch()))
    table.row(
        "Fewest sites, Valadares, 600 points, 15 minutes on foot",
        f"{ours.objective:.0f} sites, at least {ours.bound:.0f}, {ours.seconds:.2f} s",
        f"HiGHS: {solved.values.sum():.0f} sites, at least {solved.bound:.0f}, {seconds:.2f} s",
        "as few, ten times sooner",
        solved.optimal and ours.objective == round(solved.bound) and 10 * ours.seconds <= seconds,
    )


PARTS = (
    public_sets,
    capacitated,
    centres,
    fewest_sites,
    porto_alegre,
    sao_paulo,
    sao_paulo_with_capacities,
)
