"""The `.inp` files of Pepin, Desaulniers, Hertz and Huisman."""

from pathlib import Path

import numpy as np

from ..arrays import Flags, Floats, Integers
from ..errors import InputError
from ..text_files import read_text
from .problem import MOST_DEPOTS, Problem, Trips

MOST_FILE_TRIPS = 5_000
MOST_MEGABYTES = 250
MOST_COST = 10_000_000  # float32 holds every whole number up to here


def _numbers(path: Path) -> Floats:
    text = read_text(path, MOST_MEGABYTES)
    try:
        return np.fromstring(text.strip(), sep=" ")
    except ValueError:
        raise InputError(
            "{file} cannot be read as a list of numbers. Give an .inp file: the numbers of depots and trips, each "
            "depot's buses, then the cost matrix.",
            file=path.name,
        ) from None


def _sizes(numbers: Floats, file: str) -> tuple[int, int]:
    depots, trips = np.append(numbers[:2], [0, 0])[:2]
    if not (1 <= depots <= MOST_DEPOTS and 1 <= trips <= MOST_FILE_TRIPS and depots % 1 == trips % 1 == 0):
        raise InputError(
            "{file} must begin with the number of depots (1 to {depots}) and of trips (1 to {trips:,}). Check that "
            "it is an .inp file.",
            file=file,
            depots=MOST_DEPOTS,
            trips=MOST_FILE_TRIPS,
        )
    expected = int(2 + depots + (depots + trips) ** 2)
    if len(numbers) != expected:
        raise InputError(
            "{file} has {found:,} numbers, but its first line calls for {expected:,}. It is cut off or damaged: "
            "download it again.",
            file=file,
            found=len(numbers),
            expected=expected,
        )
    return int(depots), int(trips)


def _running_order(allowed: Flags, file: str) -> Integers:
    """The file has no times, so trips are sorted such that every link leads forward."""
    waiting = allowed.sum(axis=0)
    order = []
    while len(free := np.flatnonzero(waiting == 0)):
        order.append(free)
        waiting -= allowed[free].sum(axis=0)
        waiting[free] = -1
    if (waiting > 0).any():
        raise InputError(
            "In {file}, some trips can follow each other in a circle, which no timetable allows. Write -1 where a "
            "trip cannot follow another.",
            file=file,
        )
    return np.concatenate(order)


def read_inp(path: Path) -> tuple[Problem, Integers]:
    """The problem, and the position in the file of each of its trips."""
    numbers = _numbers(path)
    depots, size = _sizes(numbers, path.name)
    capacity = numbers[2 : 2 + depots]
    matrix = numbers[2 + depots :].reshape(depots + size, -1)
    sound = ((matrix >= 0) & (matrix <= MOST_COST)) | (matrix == -1)
    if not (sound.all() and ((capacity >= 0) & (capacity < 1e15) & (capacity == np.floor(capacity))).all()):
        raise InputError(
            "{file} has a value out of range. Give whole numbers of buses, and costs from 0 to {limit:,}, or -1 for "
            "what is forbidden.",
            file=path.name,
            limit=MOST_COST,
        )
    links = matrix[depots:, depots:].astype(np.float32)
    np.fill_diagonal(links, -1)
    order = _running_order(links >= 0, path.name)
    links = links[np.ix_(order, order)]
    places = np.arange(size)
    run_time = np.where(links < 0, np.float32(np.inf), np.float32(0))
    trips = Trips(np.zeros(size), np.zeros(size), places, places, run_time, np.maximum(links, 0), 0.0)
    legs = (matrix[:depots, depots:].T[order], matrix[depots:, :depots][order])
    pull_out, pull_in = (np.ascontiguousarray(np.where(cost < 0, np.inf, cost)) for cost in legs)
    return Problem(trips, pull_out, pull_in, capacity.astype(np.int64)), order
