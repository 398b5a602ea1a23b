"""The police tool beside HiGHS, SciPy, PySAL's spopt and the paper's own method."""

import csv
import threading
import time
from functools import cache

import numpy as np
from measuring import CLEAN, empty_cache, run_command, timed
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

import tabuleiro
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.fleet import BUILT_IN, parse_fleet
from tabuleiro.planning.catalogue.options import check_options
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.streets.loading import load_network
from tabuleiro.planning.streets.memory import forget
from tabuleiro.solvers.police.coverage import TOLERANCE, WRONG_WAY, Reach, build_coverage
from tabuleiro.solvers.police.exact import solve_exact
from tabuleiro.solvers.police.problem import Problem, evaluate
from tabuleiro.solvers.police.published import solve_published
from tabuleiro.solvers.police.tabu import solve_tabu
from tabuleiro.solvers.search import Settings, Watch, available_cores
from tabuleiro.solvers.travel import Traveller, travel_graph

FIELDS = {**CLEAN, "weight_field": "weight"}
REACH = Reach(tuple(Traveller(*kind, WRONG_WAY) for kind in BUILT_IN.values()), 4.0, 8.0)
SEEDS = range(10)


def _cases(data):
    with (data / "police" / "cases.csv").open() as file:
        return list(csv.DictReader(file))


@cache
def _network(path):
    return load_network(check_options(TOOLS["police"], {"streets": path, "units": "car=1", **FIELDS}), Monitor())


def _coverage(streets, reach=REACH):
    return build_coverage(streets, reach, np.arange(streets.junctions), available_cores(), Watch())


def _problem(data, case):
    network, units = _network(data / "police" / case["file"]), {g.name: g.units for g in parse_fleet(case["units"])}
    coverage, fleet = _coverage(network.streets), np.array([units.get(name, 0) for name in BUILT_IN])
    problem = Problem(coverage, network.weight, network.must_cover, fleet, coverage.can_stand)
    solve_tabu(problem, Settings(iterations=1), Watch())  # loads the kernels
    return network.streets, problem


def _time_to(problem, optimum, seed):
    """Seconds until a search with no limit, not told the optimum, first holds it; infinite if it stalls first."""
    stop = threading.Event()

    def watch_for_it(progress):
        if progress.solution is not None and evaluate(problem, progress.solution).rank <= (0, -optimum):
            stop.set()

    _, seconds = timed(lambda: solve_tabu(problem, Settings(seed=seed), Watch(watch_for_it, stop)))
    return seconds if stop.is_set() else np.inf


def _dense_times(streets, kind, minutes):
    graph = travel_graph(streets, kind)
    matrix = sparse.csr_array((graph.costs, graph.heads, graph.offsets), (streets.junctions,) * 2)
    return dijkstra(matrix, limit=kind.metres_per_minute * minutes * TOLERANCE)


def _fresh_command(path, *, compiled=True, **options):
    """The whole command, with no coverage kept from an earlier run."""
    with empty_cache(compiled=compiled):
        return run_command("police", path, afresh=False, **FIELDS, **options)


def quality(data, table):
    for case in (case for case in _cases(data) if float(case["total"]) < 1e7):
        (streets, problem), best = _problem(data, case), float(case["covered"])
        ours = [solve_tabu(problem, Settings(5.0, seed=seed), Watch()) for seed in SEEDS]
        motorised = np.array([kind.motorised for kind in REACH.types])
        theirs = [solve_published(problem, Settings(5.0, seed=seed), Watch(), streets, motorised) for seed in SEEDS]

        def gaps(runs, best=best):
            below = [100 * (1 - run.objective / best) for run in runs]
            return (
                f"mean {np.mean(below):.3f}%, worst {max(below):.3f}%, {sum(run.feasible for run in runs)}/10 reach all"
            )

        met = all(run.feasible and run.objective >= best * 0.9975 for run in ours)
        table.row(f"{case['file']} {case['units']}, 5 s", gaps(ours), f"published: {gaps(theirs)}", "0.25%, 10/10", met)
        if case == _cases(data)[0]:
            worst = max(run.bound for run in ours)
            table.row(
                "its bound, worst seed", f"{worst:,.0f} (+{worst / best - 1:.2%})", "", "2%", worst <= best * 1.02
            )


def proof(data, table):
    case = _cases(data)[0]
    problem = _problem(data, case)[1]
    times = [_time_to(problem, float(case["covered"]), seed) for seed in SEEDS]
    exact = solve_exact(problem, Settings(300.0), Watch())
    peer = f"HiGHS {'proves it in' if exact.bound <= exact.objective else 'has no proof after'} {exact.seconds:.0f} s"
    ours = f"median {np.median(times):.2f} s, worst {max(times):.2f} s: {exact.seconds / np.median(times):.0f}×"
    table.row(f"Time to the optimum, {case['units']}", ours, peer, "100×", np.median(times) * 100 <= exact.seconds)


def covering(data, table):
    streets = _network(data / "police" / "valadares.gpkg").streets
    ours = min(timed(lambda: _coverage(streets))[1] for _ in range(3))
    peer = min(timed(lambda: [_dense_times(streets, kind, 8).shape for kind in REACH.types])[1] for _ in range(3))
    row = (f"{ours:.2f} s: {peer / ours:.1f}×", f"SciPy's distances alone {peer:.2f} s", "4×", ours * 4 <= peer)
    table.row("Coverage of Valadares, three types", *row)


def maximal_covering(data, table):
    import pulp
    from spopt.locate import MCLP

    network = _network(data / "police" / "santa_cruz.gpkg")
    streets, cars = network.streets, Reach(REACH.types[:1], 4.0, 0.0)

    def with_spopt():
        metres = _dense_times(streets, cars.types[0], 4)
        costs = np.minimum(metres[:, streets.tail], metres[:, streets.head]).T.clip(max=1e6)
        model = MCLP.from_cost_matrix(costs, network.weight, 1000 * TOLERANCE, p_facilities=8)
        return model.solve(pulp.PULP_CBC_CMD(msg=False), results=False).problem.objective.value()

    optimum, peer = timed(with_spopt)
    _coverage(streets, cars)
    coverage, building = timed(lambda: _coverage(streets, cars))
    problem = Problem(coverage, network.weight, ~network.must_cover, np.array([8]), coverage.can_stand)
    solve_tabu(problem, Settings(iterations=1), Watch())
    times = [building + _time_to(problem, optimum - 1e-6, seed) for seed in SEEDS]
    ours = (
        f"{optimum:,.0f} in a median {np.median(times):.2f} s, worst {max(times):.2f} s: {peer / np.median(times):.0f}×"
    )
    table.row("Santa Cruz, 8 cars, no outer limit", ours, f"spopt {peer:.1f} s", "30×", np.median(times) * 30 <= peer)


def commands(data, table):
    path, fleet = data / "police" / "valadares.gpkg", "car=15,motorcycle=15,foot=10"
    tabuleiro.police(path, units=fleet, iterations=1, **FIELDS)
    warm, cold = (_fresh_command(path, compiled=compiled, units=fleet, time_limit=1) for compiled in (True, False))
    beyond, compiling = warm.seconds - warm.figures["seconds"], cold.seconds - warm.seconds
    row = (f"{beyond:.1f} s, {warm.megabytes:.0f} MB", "", "4 s, 600 MB", beyond <= 4 and warm.megabytes <= 600)
    table.row("Valadares, whole command beyond the search", *row)
    table.row("First run's compiling", f"{compiling:.0f} s", "", "10 s", compiling < 10)
    run = _fresh_command(path, units=fleet, question="fleet")
    shares = [point["covered_percent"] for point in run.figures["curve"]]
    ours = f"{run.seconds:.0f} s for {len(shares)} points; smallest fleet {run.figures['units']}"
    table.row("Valadares, fleet curve", ours, "", "30 s, never falls", run.seconds <= 30 and shares == sorted(shares))


def metropolis(data, table):
    path, fleet = data / "police" / "sao_paulo.gpkg", "car=300,motorcycle=300,foot=200"
    run = _fresh_command(path, units=fleet, time_limit=45)
    share, unreached = run.figures["covered_share"], run.figures["unreached"]
    ours = f"{share:.3%} covered, {unreached} unreached, {run.seconds:.0f} s, {run.megabytes:.0f} MB"
    met = share >= 0.999 and not unreached and run.seconds <= 120 and run.megabytes <= 2000
    table.row("São Paulo, 800 units, 45 s", ours, "", "99.9%, 0, 120 s, 2 GB", met)
    again = _fresh_command(path, units=fleet, time_limit=4)
    share = again.figures["covered_share"]
    ours = f"{share:.3%} covered, {again.seconds:.0f} s, {again.megabytes:.0f} MB"
    met = share >= 0.9995 and again.seconds <= 15 and again.megabytes <= 800
    table.row("São Paulo, 800 units, 4 s", ours, "", "99.95%, 15 s, 800 MB", met)
    run = _fresh_command(path, units="car=10,motorcycle=10,foot=5", minutes=30, time_limit=5)
    ours = f"{run.figures['covered_share']:.1%} covered, {run.seconds:.0f} s, {run.megabytes:.0f} MB"
    table.row("São Paulo, 25 units, T = 30 minutes, posts thinned", ours)


def one_second(data, table):
    gaps = []
    for case in [case for case in _cases(data) if case["file"] == "valadares.gpkg"][:2]:
        problem = _problem(data, case)[1]
        gaps += [
            1 - solve_tabu(problem, Settings(1.0, seed=seed), Watch()).objective / float(case["covered"])
            for seed in SEEDS
        ]
    table.row("Valadares, two fleets, 1 s", f"mean gap {np.mean(gaps):.3%}", "", "0.1%", np.mean(gaps) <= 0.001)


def _seconds_before_searching(streets, **options):
    """With the libraries and kernels loaded, and nothing in memory: the streets come from the cache folder."""
    began = time.perf_counter()
    stages = {}
    forget()
    tabuleiro.police(
        streets,
        iterations=1,
        progress=lambda event: stages.setdefault(event.get("text"), time.perf_counter()),
        **options,
    )
    return stages["Searching"] - began


def raw_files(data, table):
    """Whole commands on Porto Alegre's extract and crashes, as they are published."""
    streets = data / "osm/porto_alegre_centre.osm.pbf"
    question = {"incidents": data / "points/porto_alegre_acidentes_2014.csv", "units": "car=5,motorcycle=5,foot=5"}
    limits = (("5 s", {}, 8), ("5 s, four shifts", {"shift_field": "DATA_HORA"}, 10))
    with empty_cache():
        run = run_command("police", streets, afresh=False, **question)
        again = [
            run_command("police", streets, afresh=False, time_limit=5, **question, **options)
            for _, options, _ in limits
        ]
    unreached, least = run.figures["unreached"], run.figures["least_unreached"]
    met = run.seconds <= 20 and unreached <= 2_250 * 1.02
    table.row("No limit", f"{run.seconds:.1f} s, {unreached:,} unreached", "", "20 s, within 2% of 2,250", met)
    table.row("Its bound", f"at least {least:,} unreached", "", "25%", least >= 0.75 * unreached)
    for (name, _, most), (_, seconds, _) in zip(limits, again):
        table.row(f"Again with {name}", f"{seconds:.1f} s", "", f"{most} s", seconds <= most)
    metropolis = data / "police" / "sao_paulo.gpkg"
    seconds = [_seconds_before_searching(metropolis, units=units, **FIELDS) for units in ("car=300", "car=200")][1]
    table.row("São Paulo again with another fleet, before the search", f"{seconds:.1f} s", "", "2 s", seconds < 2)


PARTS = [quality, one_second, proof, covering, maximal_covering, commands, raw_files, metropolis]
