"""The backbone tool and `solve steiner`, beside networkx's Steiner tree (Mehlhorn's method)."""

import csv
import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
from measuring import CLEAN, run_command, timed

from tabuleiro.planning.backbone.model import steiner_model
from tabuleiro.planning.backbone.site import load_site
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import check_options
from tabuleiro.planning.monitor import Monitor
from tabuleiro.planning.streets.loading import load_network
from tabuleiro.solvers.search import Settings, Watch
from tabuleiro.solvers.steiner.formats import read_problem
from tabuleiro.solvers.steiner.reduction import Reduction
from tabuleiro.solvers.steiner.solve import solve

# The edges that the paper's Table 1 has left on B01 to B18.
PAPER_EDGES = (19, 25, 39, 64, 66, 86, 31, 35, 64, 118, 118, 129, 42, 63, 90, 155, 142, 168)
SANTA_CRUZ = 21_475.5


def instances(data, letters):
    """The path and optimum of each STP file whose name starts with one of these letters."""
    with (data / "steiner" / "optima.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["file"][0] in letters and row["file"].endswith(".stp")]
    return [(data / "steiner" / row["file"], float(row["value"])) for row in rows]


def networkx_cost(problem):
    graph, dearest_first = nx.Graph(), np.argsort(-problem.cost)
    graph.add_weighted_edges_from(
        zip(*(row[dearest_first].tolist() for row in (problem.tail, problem.head, problem.cost)))
    )
    terminals = np.unique(problem.terminals).tolist()
    graph.remove_nodes_from(set(graph) - nx.node_connected_component(graph, terminals[0]))
    return nx.approximation.steiner_tree(graph, terminals, method="mehlhorn").size("weight")


def steinlib(data, table):
    for letter, seconds, target in (("b", 1, 0.0), ("c", 3, 0.0005), ("d", 10, 0.0015)):
        cases = [(read_problem(path), best) for path, best in instances(data, letter)]
        outcomes = [solve(problem, Settings(seconds), Watch()) for problem, _ in cases]
        gaps = np.array([outcome.objective / best - 1 for outcome, (_, best) in zip(outcomes, cases)])
        peer = np.mean([networkx_cost(problem) / best - 1 for problem, best in cases])
        proven = sum(outcome.bound == outcome.objective for outcome in outcomes)
        sound = all(outcome.feasible and outcome.bound <= best for outcome, (_, best) in zip(outcomes, cases))
        table.row(
            f"{letter.upper()}, {len(cases)} instances, {seconds} s",
            f"mean gap {gaps.mean():.3%}; {(gaps == 0).sum()} optimal, {proven} proven; "
            f"mean {np.mean([outcome.seconds for outcome in outcomes]):.2f} s",
            f"networkx {peer:.2%}",
            f"{target:.2%}",
            sound and gaps.mean() <= target,
        )


def published(data, table):
    for letter in "bc":
        cases = instances(data, letter)
        costs = [solve(read_problem(path), Settings(1), Watch(), "published").objective for path, _ in cases]
        gaps = np.array(costs) / [best for _, best in cases] - 1
        table.row(f"{letter.upper()}, as published, 1 s", f"mean gap {gaps.mean():.3%}; {(gaps == 0).sum()} optimal")


def reductions(data, table):
    for stronger, name in ((False, "the paper's five tests"), (True, "with NV and SL")):
        edges = []
        for number in range(1, 19):
            reduction = Reduction(read_problem(data / "steiner" / f"b{number:02}.stp"))
            reduction.shrink(stronger=stronger)
            edges.append(reduction.instance.size.edges)
        paper, met = f"paper {', '.join(map(str, PAPER_EDGES))}", all(np.array(edges) <= PAPER_EDGES)
        table.row(f"Edges left on B01 to B18, {name}", ", ".join(map(str, edges)), paper, "none above the paper", met)


def vienna(data, table):
    gaps, cases = [], instances(data, "GI")
    # A child's peak memory starts at its parent's, so these run before networkx has swollen this process.
    commands = [run_command("solve steiner", path, time_limit=30) for path, _ in cases]
    for (path, best), (figures, _, megabytes) in zip(cases, commands):
        gaps.append(figures["objective"] / best - 1)
        margin, edges = figures["objective"] / figures["bound"] - 1, figures["reduction"]
        table.row(
            f"{path.stem}, 30 s",
            f"gap {gaps[-1]:.4%}; {margin:.2%} above its bound; {megabytes:.0f} MB; "
            f"{edges['before']['edges']:,} edges reduced to {edges['after']['edges']:,}",
            f"networkx {networkx_cost(read_problem(path)) / best - 1:.2%}",
            "bound within 3%, 1 GB",
            figures["feasible"] and figures["bound"] <= best and margin <= 0.03 and megabytes <= 1024,
        )
    table.row("Mean", f"gap {np.mean(gaps):.4%}", "", "0.3%", np.mean(gaps) <= 0.003)


def _city(streets, terminals, seconds):
    """The whole command, and networkx on the same model."""
    command = run_command("backbone", streets, terminals=terminals, time_limit=seconds, **CLEAN)
    options = check_options(TOOLS["backbone"], {"streets": streets, "terminals": terminals, **CLEAN})
    problem = steiner_model(load_site(options, Monitor())).problem
    peer, peer_seconds = timed(lambda: networkx_cost(problem))
    cost, bound = command.figures["objective"], command.figures["bound"]
    measured = (
        f"{cost:,.1f} m; bound {bound:,.1f} m ({cost / bound - 1:.2%}); search {command.figures['seconds']:.1f} s, "
        f"whole command {command.seconds:.1f} s; {command.megabytes:.0f} MB"
    )
    return command, measured, f"networkx {peer:,.1f} m in {peer_seconds:.1f} s"


def santa_cruz(data, table):
    command, *texts = _city(data / "police" / "santa_cruz.gpkg", data / "backbone" / "santa_cruz_terminals.gpkg", 2)
    met = abs(command.figures["objective"] - SANTA_CRUZ) <= 0.05
    table.row("Santa Cruz, 60 terminals, 2 s", *texts, f"{SANTA_CRUZ:,} m", met)


def sao_paulo(data, table):
    streets, random = data / "police" / "sao_paulo.gpkg", np.random.default_rng(0)
    network = load_network(check_options(TOOLS["backbone"], {"streets": streets, "terminals": "-", **CLEAN}), Monitor())
    spots = network.frame.geometry.sample(5000, random_state=random).interpolate(random.random(5000), normalized=True)
    with tempfile.TemporaryDirectory() as folder:
        spots.to_file(terminals := Path(folder) / "terminals.gpkg", index=False)
        command, *texts = _city(streets, terminals, 60)
    met = command.figures["feasible"] and command.megabytes <= 2048
    table.row("São Paulo, 5,000 random terminals, 60 s", *texts, "2 GB", met)


PARTS = (vienna, santa_cruz, sao_paulo, steinlib, reductions, published)
