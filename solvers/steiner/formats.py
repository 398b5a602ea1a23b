"""Reading SteinLib's STP files and the OR-Library's plain ones."""

import io
import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..errors import InputError
from ..text_files import read_text
from .problem import Problem

MOST_MEGABYTES = 100
MOST_NODES = 5_000_000
MOST_COST = 1e15

_UNUSED_SECTIONS = ("comment", "comments", "coordinates", "presolve", "tree", "drawing")
_COUNTS = ("nodes", "edges", "terminals")


class _Reader:
    """Collects a file's contents, checking each value as it comes."""

    def __init__(self, file: str, *, takes_prizes: bool) -> None:
        self.file = file
        self.takes_prizes = takes_prizes
        self.line = 0
        self.counts: dict[str, int] = {}
        self.edges: list[tuple[int, int, float]] = []
        self.terminals: list[int] = []
        self.prizes: dict[int, float] = {}
        self.has_root = False

    def unexpected(self, text: str) -> InputError:
        return InputError(
            "Line {line} of {file} has “{text}”, which does not belong there in an undirected Steiner problem. "
            "Correct it, or give a file in the STP or OR-Library format.",
            line=self.line,
            file=self.file,
            text="".join(letter if letter.isprintable() else "?" for letter in text[:40]),
        )

    def cut_off(self) -> InputError:
        return InputError(
            "{file} does not hold the edges and terminals that it announces: it is cut off or damaged. "
            "Download it again, or correct its counts.",
            file=self.file,
        )

    def number(self, word: str, least: int, most: float, *, whole: bool = True) -> float:
        try:
            value = float(word)
        except ValueError:
            value = math.nan
        if math.isnan(value) or (whole and not value.is_integer()):
            raise self.unexpected(word)
        if not least <= value <= most:
            raise InputError(
                "Line {line} of {file} has {value:.15g} where only {least} to {most:,.0f} is possible. Correct it.",
                line=self.line,
                file=self.file,
                value=value,
                least=least,
                most=most,
            )
        return value

    def count(self, name: str, word: str) -> int:
        least, most = (1, MOST_NODES) if name == "nodes" else (0, 4 * MOST_NODES)
        self.counts[name] = int(self.number(word, least, most))
        return self.counts[name]

    def node(self, word: str) -> int:
        if "nodes" not in self.counts:
            raise self.cut_off()
        return int(self.number(word, 1, self.counts["nodes"])) - 1

    def edge(self, tail: str, head: str, cost: str) -> None:
        self.edges.append((self.node(tail), self.node(head), self.number(cost, 0, MOST_COST, whole=False)))

    def problem(self) -> Problem:
        announced = [self.counts.get(name) for name in _COUNTS]
        listed = len(self.terminals) + len(self.prizes)
        is_complete = announced[2] in (listed, listed - self.has_root)  # files differ on whether the root counts
        if None in announced or announced[1] != len(self.edges) or not is_complete:
            raise self.cut_off()
        tail, head, cost = np.array(self.edges, np.float64).reshape(-1, 3).T
        ends = tail.astype(np.int32), head.astype(np.int32)
        return Problem(self.counts["nodes"], *ends, cost.copy(), np.array(self.terminals, np.int32))


def _read_statement(reader: _Reader, section: str, words: list[str]) -> None:
    key = words[0]
    if (section, key, len(words)) == ("graph", "e", 4):
        reader.edge(*words[1:])
    elif (section, key, len(words)) == ("terminals", "t", 2):
        reader.terminals.append(reader.node(words[1]))
    elif reader.takes_prizes and (section, key, len(words)) == ("terminals", "tp", 3):
        reader.prizes[reader.node(words[1])] = reader.number(words[2], 0, MOST_COST, whole=False)
    elif reader.takes_prizes and (section, key, len(words)) == ("terminals", "rootp", 2):
        reader.terminals.insert(0, reader.node(words[1]))
        reader.has_root = True
    elif key in _COUNTS and key not in reader.counts and len(words) == 2:
        reader.count(key, words[1])
    elif key != "optimal":  # some copies note the optimum
        raise reader.unexpected(" ".join(words))


def _read_stp(reader: _Reader, lines: Iterator[list[str]]) -> None:
    section = ""
    for words in lines:
        if words[0] == "eof":
            break
        if words[0] == "section" and len(words) > 1 and words[1] in ("graph", "terminals", *_UNUSED_SECTIONS):
            section = words[1]
        elif words[0] == "end":
            section = ""
        elif section not in _UNUSED_SECTIONS and words[0] != "33d32945":
            _read_statement(reader, section, words)
    if section in ("graph", "terminals"):
        raise reader.cut_off()


def _read_plain(reader: _Reader, lines: Iterator[list[str]]) -> None:
    words = (word for line in lines for word in line)
    try:
        reader.count("nodes", next(words))
        for _ in range(reader.count("edges", next(words))):
            reader.edge(next(words), next(words), next(words))
        reader.count("terminals", next(words))
    except StopIteration:
        raise reader.cut_off() from None
    reader.terminals.extend(map(reader.node, words))


def _read(path: Path, reader: _Reader) -> Problem:
    text = read_text(path, MOST_MEGABYTES).lower()

    def lines() -> Iterator[list[str]]:
        for reader.line, line in enumerate(io.StringIO(text, newline=None), 1):
            if words := line.partition("#")[0].split():
                yield words

    first = next(lines(), [""])[0]
    (_read_stp if first in ("33d32945", "section") else _read_plain)(reader, lines())
    return reader.problem()


def read_problem(path: Path) -> Problem:
    """Either format, told apart by its first word. Nodes are numbered from 0."""
    return _read(path, _Reader(path.name, takes_prizes=False))


def read_with_prizes(path: Path) -> tuple[Problem, dict[int, float]]:
    """Also the prizes by node. A root is the first terminal."""
    reader = _Reader(path.name, takes_prizes=True)
    return _read(path, reader), reader.prizes
