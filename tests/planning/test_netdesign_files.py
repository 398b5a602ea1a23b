"""`tabuleiro solve netdesign` and its .dow files."""

import json

import numpy as np
import pytest

from support import public_data, run_command
from tabuleiro.planning.entry.instances import solve_instance
from tabuleiro.planning.entry.monitor import Monitor
from tabuleiro.solvers.errors import InputError

# Synthetic. The first commodity has nothing to move, and the arcs are not in the order of their nodes.
DOW = """MULTIGEN.DAT:
3 3 3
2 3 1 10 100 1 1
1 3 1 10 100 1 2
1 2 1 10 10 1 3
3 1 0
1 3 4
2 3 4
"""


def solve(folder, content, **options):
    path = folder / "case.dow"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return solve_instance("netdesign", path, {"iterations": 50, "threads": 1, **options}, Monitor())


def test_the_command_numbers_arcs_and_commodities_as_the_file_does(tmp_path):
    (tmp_path / "case.dow").write_text(DOW)
    answer = json.loads(run_command("solve", "netdesign", tmp_path / "case.dow", "--json").stdout)
    assert answer["solution"] == {"open": [1, 3], "flows": [[1, 2, 4], [1, 3, 4], [3, 2, 4]]}
    assert answer["feasible"]
    assert answer["bound"] <= answer["objective"] == 122


@pytest.mark.parametrize(
    "content",
    [DOW.encode("utf-16"), DOW.encode("utf-8-sig"), DOW.replace("\n", "\r\n\r\n"), DOW.partition("\n")[2]],
    ids=["utf-16", "byte-order mark", "blank lines", "no title"],
)
def test_ordinary_variants_give_the_same_answer(tmp_path, content):
    assert solve(tmp_path, content, method="exact").objective == 122


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1 3 4", "1 3 40", "case.dow is infeasible.*only 20 of its 44 units"),
        ("3 1 0", "3 1 5", "case.dow is infeasible.*only 8 of its 13 units"),
        ("1 3 4", "1 3 -4", "Line 7 of case.dow"),
        ("1 3 4", "1 3 nan", "Line 7 of case.dow"),
        ("1 3 4", "1 9 4", "Line 7 of case.dow has a node"),
        ("3 3 3", "1000000000 3 3", "past the limits"),
        ("2 3 4\n", "", "cut off"),
        (DOW, "", "holds no network"),
    ],
)
def test_a_bad_file_gets_its_cause(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        solve(tmp_path, DOW.replace(old, new))


def test_a_scrambled_file_is_solved_or_refused_by_name(tmp_path):
    random, refusals = np.random.default_rng(0), []
    words = ["0", "-1", "2", "1e12", "1e-9", "1e-300", "1e400", "x", "\0", "", "\n", "2.5"]
    for _ in range(300):
        tokens = DOW.replace("\n", " \n ").split(" ")
        tokens[random.integers(len(tokens))] = random.choice(words)
        content = " ".join(tokens).encode()[: random.choice([None, None, None, random.integers(len(DOW))])]
        try:
            result = solve(tmp_path, content, method=random.choice(["tabu", "published", "exact"]))
            assert result.feasible, content
            assert result.bound <= result.objective, content
        except InputError as error:
            refusals.append(str(error))
    assert 100 < len(refusals) < 290
    assert all("case.dow" in message for message in refusals)


def test_the_public_infeasible_case_is_refused():
    done = run_command("solve", "netdesign", public_data("netdesign/r01.7.dow"))
    assert done.returncode == 2
    assert "r01.7.dow is infeasible" in done.stderr


@pytest.mark.parametrize(("name", "optimum"), [("r01.1", 74079), ("r04.3", 63767)])
def test_small_public_cases_reach_their_proven_optima(name, optimum):
    result = solve_instance("netdesign", public_data(f"netdesign/{name}.dow"), {"threads": 1}, Monitor())
    assert result.bound <= result.objective == pytest.approx(optimum, abs=1)
