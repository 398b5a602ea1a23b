"""The benchmark files: OR-Library's cap and pmed, Kratica's M, and the Körkel-Ghosh files of UflLib."""

import re
from pathlib import Path

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..paths import distance_rows, graph_from_edges
from ..search import Watch, map_in_threads
from ..text_files import read_text
from .problem import Problem, plain_problem

MOST_MEGABYTES = 100
MOST_VERTICES = 10_000
LARGEST_NUMBER = 1e15


def _is_amount(word: str, least: float) -> bool:
    try:
        return least <= float(word) <= LARGEST_NUMBER
    except ValueError:
        return False


def read_numbers(text: str, file: str, *, signed: bool = False) -> Floats:
    least = -LARGEST_NUMBER if signed else 0
    words = text.split()
    try:
        numbers = np.fromiter(map(float, words), np.float64, len(words))
        if ((numbers >= least) & (numbers <= LARGEST_NUMBER)).all():
            return numbers + 0.0  # turns -0 into 0
    except ValueError:
        pass
    raise InputError(
        "{file} has “{word}” where a number from 0 to {limit:.0e} should be. Correct it, or check the format.",
        file=file,
        word=ascii(next(word for word in words if not _is_amount(word, least))[:20])[1:-1],
        limit=LARGEST_NUMBER,
    )


def read_header(numbers: Floats, least: tuple[int, ...], file: str) -> list[int]:
    sizes = numbers[: len(least)]
    if len(sizes) < len(least) or (sizes < least).any() or (sizes % 1).any():
        raise InputError("{file} does not start with the sizes of an instance. Check its format.", file=file)
    return [int(size) for size in sizes]


def check_length(numbers: Floats, expected: int, file: str) -> None:
    if len(numbers) != expected:
        raise InputError(
            "{file} holds {found:,} numbers, but its header calls for {expected:,}. It is cut off or in another "
            "format: check the format, or download it again.",
            file=file,
            found=len(numbers),
            expected=expected,
        )


def read_uflp(path: Path) -> Problem:
    """A file that starts with `FILE:` has a row per site. Any other has a row per customer."""
    text, titles = re.subn(r"\Afile *:[^\r\n]*", "", read_text(path, MOST_MEGABYTES).lstrip().lower())
    numbers = read_numbers(text.replace("capacity", "0"), path.name)
    sites, customers = read_header(numbers, (1, 1), path.name)
    if not titles:
        check_length(numbers, 2 + 2 * sites + customers * (sites + 1), path.name)
        rows = numbers[2 + 2 * sites :].reshape(customers, sites + 1)
        return plain_problem(np.ascontiguousarray(rows[:, 1:].T), numbers[3 : 2 + 2 * sites : 2].copy())
    check_length(numbers, 3 + sites * (customers + 2), path.name)
    rows = numbers[3:].reshape(sites, customers + 2)
    if (rows[:, 0] != np.arange(1, sites + 1)).any():
        raise InputError("The sites of {file} are not numbered 1, 2, 3 and so on. Download it again.", file=path.name)
    return plain_problem(np.ascontiguousarray(rows[:, 2:]), rows[:, 1].copy())


def read_pmedian(path: Path, threads: int, watch: Watch) -> Problem:
    """Every vertex is a site and a customer. Where an edge repeats, its last cost counts."""
    numbers = read_numbers(read_text(path, MOST_MEGABYTES).lstrip(), path.name)
    vertices, edges, count = read_header(numbers, (1, 0, 1), path.name)
    check_length(numbers, 3 + 3 * edges, path.name)
    if not count <= vertices <= MOST_VERTICES:
        raise InputError(
            "{file} asks for {count:,} sites among {vertices:,} vertices. There must be no more sites than "
            "vertices, and at most {limit:,} vertices. Correct its first line.",
            file=path.name,
            count=count,
            vertices=vertices,
            limit=MOST_VERTICES,
        )
    rows = numbers[3:].reshape(edges, 3)[::-1]
    if ((rows[:, :2] < 1) | (rows[:, :2] > vertices) | (rows[:, :2] % 1 > 0)).any():
        raise InputError(
            "An edge of {file} ends at a vertex that is not one of 1 to {vertices:,}. Correct it, or download the "
            "file again.",
            file=path.name,
            vertices=vertices,
        )
    ends, last = np.unique(np.sort(rows[:, :2].astype(np.int64) - 1, axis=1), axis=0, return_index=True)
    graph = graph_from_edges(vertices, ends[:, 0], ends[:, 1], rows[last, 2], rows[last, 2])
    everyone = np.arange(vertices)
    costs = np.empty((vertices, vertices))

    def fill(start: int) -> None:
        costs[start : start + 32] = distance_rows(graph, everyone[start : start + 32], everyone)

    map_in_threads(fill, range(0, vertices, 32), threads, watch)
    return plain_problem(costs, count=count)
