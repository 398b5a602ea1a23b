import csv

import numpy as np
import pytest

from support import public_data
from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.location import formats
from tabuleiro.solvers.location.formats import read_pmedian, read_uflp
from tabuleiro.solvers.location.tabu import solve_tabu
from tabuleiro.solvers.search import Settings, Watch

BY_CUSTOMER = " 2 3\n capacity 10.\n 500 12.5\n 7\n 1 9\n 7\n 8\n 2\n 7\n 3 4\n"
BY_SITE = "FILE: synthetic-2 x 3\n2 3 0\n1 10 1 8 3\n2 12.5 9 2 4\n"
GRAPH = "4 4 2\n1 2 1\n2 3 5\n3 4 2\n2 1 7\n"


def read(tmp_path, text, encoding="utf-8", *, graph=False):
    path = tmp_path / "synthetic.txt"
    path.write_bytes(text if isinstance(text, bytes) else text.encode(encoding))
    return read_pmedian(path, 1, Watch()) if graph else read_uflp(path)


@pytest.mark.parametrize("text", [BY_CUSTOMER, BY_SITE, BY_CUSTOMER.upper().replace("\n", "\r\n"), BY_SITE.lower()])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_both_layouts_give_the_same_problem(tmp_path, text, encoding):
    problem = read(tmp_path, text, encoding)
    assert (problem.costs.tolist(), problem.opening.tolist()) == ([[1, 8, 3], [9, 2, 4]], [10, 12.5])


def test_the_last_cost_of_a_repeated_edge_counts(tmp_path):
    problem = read(tmp_path, GRAPH, graph=True)
    assert (problem.costs[0].tolist(), problem.count) == ([0, 7, 12, 14], 2)


def test_a_graph_with_more_pieces_than_sites_is_not_feasible(tmp_path):
    outcome = solve_tabu(read(tmp_path, "5 2 1\n1 2 3\n2 3 4", graph=True), Settings(iterations=50), Watch())
    assert (outcome.solution.tolist(), outcome.objective, outcome.feasible) == ([1], 7, False)


@pytest.mark.parametrize(
    ("text", "graph", "cause"),
    [
        ("", False, "does not start with the sizes"),
        ("1000000000 1000000000 1 2", False, "header calls for"),
        (BY_CUSTOMER[:-4], False, "cut off"),
        (BY_CUSTOMER.replace("12.5", "-12.5"), False, "“-12.5” where a number"),
        (BY_CUSTOMER.replace("12.5", "nan"), False, "“nan” where a number"),
        (BY_SITE.replace("\n2 12.5", "\n5 12.5"), False, "not numbered"),
        (GRAPH, False, "another format"),
        ("1000000000 0 5", True, "at most 10,000 vertices"),
        ("3 0 4", True, "no more sites than vertices"),
        ("3 0 0", True, "does not start with the sizes"),
        (GRAPH.replace("3 4 2", "3 5 2"), True, "not one of 1 to 4"),
    ],
)
def test_a_bad_file_is_refused_with_its_name_and_the_cause(tmp_path, text, graph, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(tmp_path, text, graph=graph)
    assert "synthetic.txt" in str(refusal.value)


def test_a_folder_and_an_oversized_file_are_refused(tmp_path, monkeypatch):
    with pytest.raises(InputError, match="cannot be opened"):
        read_uflp(tmp_path)
    monkeypatch.setattr(formats, "MOST_MEGABYTES", 0)
    with pytest.raises(InputError, match="larger than"):
        read(tmp_path, BY_SITE)


@pytest.mark.parametrize("text", [BY_CUSTOMER, BY_SITE, GRAPH])
def test_a_damaged_file_is_refused_or_solved_and_never_crashes(tmp_path, text):
    random, refused = np.random.default_rng(0), 0
    scraps = [b"", b"0", b"-1", b"1e14", b"1e999", b"1e-300", b".5", b" ", b"\x00", b"\xff\xfe", b"999999999"]
    for _ in range(150):
        start = random.integers(len(text))
        end = start + random.choice([0, 1, 2, 99])
        damaged = text[:start].encode() + scraps[random.integers(len(scraps))] + text[end:].encode()
        try:
            problem = read(tmp_path, damaged, graph=text is GRAPH)
        except InputError:
            refused += 1
        else:
            outcome = solve_tabu(problem, Settings(iterations=20, threads=1), Watch())
            assert 0 <= outcome.bound <= outcome.objective < np.inf
    assert 50 < refused < 150


@pytest.mark.parametrize("name", ["uflp/cap131.txt", "uflp/MO1", "uflp/gs250b-1", "pmedian/pmed5.txt"])
def test_a_public_instance_is_solved(name):
    path = public_data(name)
    with path.with_name("optima.csv").open() as file:
        optimum = next(float(row["value"]) for row in csv.DictReader(file) if row["file"] == path.name)
    problem = read_uflp(path) if name.startswith("uflp") else read_pmedian(path, 1, Watch())
    outcome = solve_tabu(problem, Settings(iterations=10_000, threads=1), Watch())
    assert outcome.objective == pytest.approx(optimum, rel=1e-8)
    assert 0.95 * optimum < outcome.bound <= outcome.objective
