import numpy as np
import pytest

from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.scheduling.inp import read_inp
from tabuleiro.solvers.scheduling.solve import solve_schedule
from tabuleiro.solvers.search import Settings, Watch

TINY = "2 3 2 1\n-1 -1 50 50 50\n-1 -1 20 20 20\n9 9 -1 -1 4\n9 9 3 -1 8\n9 9 -1 -1 -1\n"


def solve(folder, data):
    (folder / "case.inp").write_bytes(data)
    problem, _ = read_inp(folder / "case.inp")
    return solve_schedule(problem, "tabu", Settings(iterations=20, threads=1), Watch()).outcome


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
def test_any_encoding_and_spacing_is_read(tmp_path, encoding):
    assert solve(tmp_path, TINY.replace(" ", "\t").replace("\n", "\r\n").encode(encoding)).objective == 36


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "must begin"),
        ("4 1000000000 1 1 1 1", "must begin"),
        (TINY[:-9], "cut off"),
        (TINY + "7", "cut off or damaged"),
        (TINY.replace("8", "eight"), "list of numbers"),
        (TINY.replace("8", "nan"), "out of range"),
        (TINY.replace("8", "-8"), "out of range"),
        (TINY.replace("-1 -1 4", "-1 5 4"), "circle"),
    ],
)
def test_a_bad_file_is_refused_by_name(tmp_path, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        solve(tmp_path, text.encode())
    assert "case.inp" in str(refusal.value)


def test_damage_gives_a_schedule_or_a_message(tmp_path):
    random, solved = np.random.default_rng(0), 0
    for _ in range(150):
        words = TINY.split()
        for position in random.integers(len(words), size=random.integers(1, 5)):
            words[position] = random.choice(["-1", "-1", "0", "0", "1", "0.5", "10000000", "1e300", "inf", "", "\x00"])
        try:
            outcome = solve(tmp_path, " ".join(words).encode())
        except InputError:
            continue
        assert not outcome.feasible or outcome.bound <= outcome.objective
        solved += outcome.feasible
    assert 10 < solved < 150
