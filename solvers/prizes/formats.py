"""Prize-collecting problems in the STP format: `TP node prize`, and `RootP node` if there is a root."""

from pathlib import Path

import numpy as np

from ..steiner.formats import read_with_prizes
from .problem import Problem


def read_pcst(path: Path) -> Problem:
    """A plain terminal is required. The root is the first of those."""
    plain, prizes = read_with_prizes(path)
    prize = np.zeros(plain.nodes)
    prize[list(prizes)] = list(prizes.values())
    required = np.isin(np.arange(plain.nodes), plain.terminals)
    root = int(plain.terminals[0]) if len(plain.terminals) else None
    return Problem(plain.tail, plain.head, plain.cost, prize, np.zeros(plain.nodes), required, plain.cost, root)
