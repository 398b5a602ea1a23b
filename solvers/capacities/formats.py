"""The capacitated p-median files of OR-Library and of São José dos Campos."""

from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from ..errors import InputError
from ..location.formats import MOST_MEGABYTES, check_length, read_header, read_numbers
from ..text_files import read_text
from .problem import COST, Problem

MOST_POINTS = 10_000
_NO_WEIGHT = 1e-7  # of the mean, for all the points without demand together: they still need a site


def read_cpmp(path: Path) -> Problem:
    """OR-Library's has `n p capacity` on its second line, and distances that are rounded down."""
    lines = [line for line in read_text(path, MOST_MEGABYTES).splitlines() if line.strip()]
    is_library = len(lines) > 1 and len(lines[1].split()) == 3
    numbers = read_numbers(" ".join(lines[is_library:]), path.name, signed=True)
    points, count = read_header(numbers, (1, 1), path.name)
    check_length(numbers, 2 + is_library + 4 * points, path.name)
    rows = numbers[2 + is_library :].reshape(points, 4)
    capacity = np.full(points, numbers[2]) if is_library else rows[:, 2]
    demand = rows[:, 3]
    if not count <= points <= MOST_POINTS or min(capacity.min(), demand.min()) < 0:
        raise InputError(
            "{file} must have at most {limit:,} points, no more sites than points, and no negative demand or "
            "capacity. Correct it.",
            file=path.name,
            limit=MOST_POINTS,
        )
    xy = rows[:, 1:3] if is_library else rows[:, :2]
    trips = cdist(xy, xy)
    spare = _NO_WEIGHT * (demand.mean() or 1.0) * (demand == 0).any()
    return Problem(
        np.floor(trips) if is_library else trips,
        np.where(demand > 0, demand, spare / points),
        np.zeros(points, np.bool_),
        COST,
        count,
        capacity=capacity + spare,
        opening=np.zeros(points),
        rates=np.ones(points),
    )
