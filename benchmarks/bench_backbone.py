"""The backbone tool and `solve steiner`, beside networkx's Steiner tree (Mehlhorn's method)."""

import tempfile
from pathlib import Path

import networkx as nx
import numpy as np
from measuring import CLEAN, optima_of, run_command, timed

from tabuleiro.planning.backbone.case import load_case
from tabuleiro.planning.backbone.model import steiner_model
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import check_options
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.planning.streets.loading import load_network
from tabuleiro.solvers import prizes
from tabuleiro.solvers.prizes.formats import read_pcst
from tabuleiro.solvers.search import Settings, Watch
from tabuleiro.solvers.steiner.formats import read_problem
from tabuleiro.solvers.steiner.reduction import Reduction
from tabuleiro.solvers.steiner.solve import solve

# The edges that the paper's Table 1 has left on B01 to B18.
PAPER_EDGES = (19, 25, 39, 64, 66, 86, 31, 35, 64, 118, 118, 129, 42, 63, 90, 155, 142, 168)
SANTA_CRUZ = 21_475.5


def instances(data, letters):
    """The path and optimum of each STP file whose name starts with one of these letters."""
    listed = optima_of(data / "steiner" / "optima.csv", tuple(letters))
    return [(path, value) for path, value in listed if path.suffix == ".stp"]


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
    commands = [run_command("solve steiner", path, time_limit=30) for path, _ in cases]
    for (path, best), (figures, _, megabytes) in zip(cases, commands):
        gaps.append(figures["objective"] / best - 1)
        margin, edges = figures["objective"] / figures["bound"] - 1, figures["reduction"]
        widest = 0 if path.stem.startswith("I") else 0.03
        table.row(
            f"{path.stem}, 30 s",
            f"gap {gaps[-1]:.4%}; {margin:.3%} above its bound; {megabytes:.0f} MB; "
            f"{edges['before']['edges']:,} edges reduced to {edges['after']['edges']:,}",
            f"networkx {networkx_cost(read_problem(path)) / best - 1:.2%}",
            f"bound within {widest:.0%}, 1 GB",
            figures["feasible"] and figures["bound"] <= best and margin <= widest and megabytes <= 1024,
        )
    table.row("Mean", f"gap {np.mean(gaps):.4%}", "", "0.3%", np.mean(gaps) <= 0.003)


def _city(streets, terminals, seconds):
    """The whole command, and networkx on the same model."""
    command = run_command("backbone", streets, terminals=terminals, time_limit=seconds, **CLEAN)
    options = check_options(TOOLS["backbone"], {"streets": streets, "terminals": terminals, **CLEAN})
    problem = steiner_model(load_case(options, Monitor())).problem
    peer, peer_seconds = timed(lambda: networkx_cost(problem))
    cost, bound = command.figures["objective"], command.figures["bound"]
    measured = (
        f"{cost:,.1f} m; bound {bound:,.1f} m ({cost / bound - 1:.2%}); search {command.figures['seconds']:.1f} s, "
        f"whole command {command.seconds:.1f} s; {command.megabytes:.0f} MB"
    )
    return command, measured, f"networkx {peer:,.1f} m in {peer_seconds:.1f} s"


def santa_cruz(data, table):
    command, *texts = _city(data / "police" / "santa_cruz.gpkg", data / "backbone" / "santa_cruz_terminals.gpkg", 2)
    met = all(abs(command.figures[key] - SANTA_CRUZ) <= 0.05 for key in ("objective", "bound"))
    table.row("Santa Cruz, 60 terminals, 2 s", *texts, f"{SANTA_CRUZ:,} m, proven", met)


def sao_paulo(data, table):
    streets, random = data / "police" / "sao_paulo.gpkg", np.random.default_rng(0)
    network = load_network(check_options(TOOLS["backbone"], {"streets": streets, "terminals": "-", **CLEAN}), Monitor())
    spots = network.frame.geometry.sample(5000, random_state=random).interpolate(random.random(5000), normalized=True)
    with tempfile.TemporaryDirectory() as folder:
        spots.to_file(terminals := Path(folder) / "terminals.gpkg", index=False)
        command, *texts = _city(streets, terminals, 60)
    met = command.figures["feasible"] and command.megabytes <= 2048
    table.row("São Paulo, 5,000 random terminals, 60 s", *texts, "2 GB", met)


def pcst_fast_objective(problem):
    from pcst_fast import pcst_fast

    ends, root = np.column_stack([problem.tail, problem.head]), -1 if problem.root is None else problem.root
    nodes, edges = pcst_fast(ends, problem.prize, problem.cost, root, 1, "strong", 0)
    if len(set(nodes)) < len(nodes):
        raise RuntimeError("pcst_fast's wheel is wrong with NumPy 2. Install it with --no-binary pcst_fast.")
    return problem.cost[edges].sum() + problem.prize.sum() - problem.prize[nodes].sum()


def prize_collecting(data, table):
    for name, prefix in (("JMP", "K"), ("CRR", "C"), ("Cologne", "i")):
        files, optima = zip(*optima_of(data / "pcst" / "optima.csv", prefix))
        problems = [read_pcst(file) for file in files]
        ours = [prizes.METHODS["tabu"](problem, Settings(5), Watch()) for problem in problems]
        gaps = np.array([outcome.objective for outcome in ours]) / optima - 1
        peer = np.array([pcst_fast_objective(problem) for problem in problems]) / optima - 1
        proven = sum(outcome.bound == outcome.objective for outcome in ours)
        sound = all(outcome.feasible and outcome.bound <= best * (1 + 1e-6) for outcome, best in zip(ours, optima))
        table.row(
            f"Prize-collecting, {name}, {len(files)} instances, 5 s",
            f"mean gap {gaps.mean():.3%}; {(gaps < 1e-6).sum()} optimal, {proven} proven; "
            f"mean {np.mean([outcome.seconds for outcome in ours]):.2f} s",
            f"pcst_fast {peer.mean():.2%}",
            "0.05%",
            sound and gaps.mean() <= 5e-4,
        )


PARTS = (vienna, santa_cruz, sao_paulo, steinlib, prize_collecting, reductions, published)
