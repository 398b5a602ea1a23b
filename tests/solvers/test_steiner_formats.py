import json

import numpy as np
import pytest

from support import run_command
from tabuleiro.planning.backbone.instances import solve_file
from tabuleiro.solvers.errors import InputError
from tabuleiro.solvers.search import Settings, Watch
from tabuleiro.solvers.steiner import formats

STP = """33D32945 STP File, STP Format Version 1.0
SECTION Comment
Name "Synthetic café"
END

SECTION Graph
Nodes 4
Edges 5
E 1 4 2
E 2 4 2
E 3 4 2.5
E 1 2 4
E 2 3 4
END

SECTION Terminals
Terminals 3
T 1
T 2
T 3
END

EOF
"""
PLAIN = " 4 5\n 1 4 2\n 2 4 2\n 3 4 2.5\n 1 2 4\n 2 3 4\n 3\n 1 2\n 3\n"


def solved(folder, data):
    (folder / "case.stp").write_bytes(data if isinstance(data, bytes) else data.encode())
    return solve_file("steiner", folder / "case.stp", "tabu", Settings(iterations=5, threads=1), Watch())


@pytest.mark.parametrize("text", [STP, PLAIN, STP.upper(), STP.replace("\n", "\r\n"), PLAIN.replace("\n", "\r")])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_both_formats_in_any_encoding_give_the_same_tree(tmp_path, text, encoding):
    outcome = solved(tmp_path, text.encode(encoding))
    assert (outcome.objective, outcome.solution) == (6.5, [[1, 4], [2, 4], [3, 4]])


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("Nodes 4", "Nodes 1000000000", "only 1 to 5,000,000"),
        ("Edges 5", "Edges 6", "cut off"),
        ("E 1 2 4", "E 1 9 4", "Line 12 .* only 1 to 4"),
        ("E 1 2 4", "E 1 2 -4", "only 0 to"),
        ("E 1 2 4", "E 1 2 nan", "“nan”"),
        ("E 1 2 4", "A 1 2 4", "undirected"),
        ("T 1", "TP 1 30", "undirected"),
        ("SECTION Comment", "SECTION MaximumDegrees", "maximumdegrees"),
        ("E 3 4 2.5\nE 1 2 4\nE 2 3 4", "E 1 2 4\nE 1 2 4\nE 3 3 1", "no path joins"),
    ],
)
def test_a_fault_is_named_with_its_file(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=cause) as error:
        solved(tmp_path, STP.replace(old, new))
    assert "case.stp" in str(error.value)


def test_a_file_over_the_limit_and_a_folder_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(formats, "MOST_MEGABYTES", 1)
    with pytest.raises(InputError, match="larger than 1 MB"):
        solved(tmp_path, STP + " " * 2**20)
    with pytest.raises(InputError, match="cannot be opened"):
        formats.read_problem(tmp_path)


@pytest.mark.parametrize("text", [STP[: STP.rindex("END") + 2], PLAIN.rstrip()])
def test_a_file_cut_off_anywhere_is_refused(tmp_path, text):
    for length in range(len(text)):
        with pytest.raises(InputError, match=r"case\.stp"):
            solved(tmp_path, text[:length])


def test_scrambled_files_are_refused_or_solved(tmp_path):
    random, refused = np.random.default_rng(0), 0
    words = [b"", b"0", b"-1", b"3", b"1e999", b"99999999999999999999", b"\x00\xff", b"END", b"\n", b"1.5", b"EOF"]
    for trial in range(400):
        parts = (STP if trial % 2 else PLAIN).encode().split(b" ")
        for place in random.integers(len(parts), size=random.integers(1, 3)):
            parts[place] = words[random.integers(len(words))] if trial % 5 else random.bytes(6)
        try:
            assert solved(tmp_path, b" ".join(parts)).feasible
        except InputError:
            refused += 1
    assert 200 < refused < 400


def test_the_command_prints_the_tree_and_the_reduction(tmp_path):
    (tmp_path / "case.stp").write_text(STP, encoding="utf-8")
    figures = json.loads(run_command("solve", "steiner", tmp_path / "case.stp", "--json").stdout)
    assert (figures["objective"], figures["bound"], figures["solution"]) == (6.5, 6.5, [[1, 4], [2, 4], [3, 4]])
    assert figures["reduction"]["before"] == {"nodes": 4, "edges": 5, "terminals": 3}
    assert figures["reduction"]["after"]["edges"] < 5
