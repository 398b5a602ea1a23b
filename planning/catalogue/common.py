"""The search and output options that every tool takes."""

from .follow_ups import START_FROM
from .parameters import Kind, Parameter, Section

SEARCH_OPTIONS = (
    Parameter(
        "time_limit",
        Kind.NUMBER,
        "Time limit (seconds)",
        "How long to search, after loading. With no limit, the search stops when it stalls.",
        minimum=0,
        maximum=1_000_000,
        section=Section.SEARCH,
    ),
    Parameter(
        "method",
        Kind.CHOICE,
        "Method",
        "Tabu is the one to use. The paper's own method is there for comparison, and exact suits small cases.",
        default="tabu",
        advanced=True,
        section=Section.SEARCH,
        choices=(("tabu", "Tabu search"), ("published", "As published"), ("exact", "Exact")),
    ),
    Parameter(
        "iterations",
        Kind.INTEGER,
        "Iterations",
        "Stop after so many. The same seed, iterations and threads give the same answer.",
        minimum=0,
        maximum=2_000_000_000,
        advanced=True,
        section=Section.SEARCH,
    ),
    Parameter(
        "seed",
        Kind.INTEGER,
        "Random seed",
        "Another seed tries other random choices.",
        default=0,
        minimum=0,
        maximum=2**32 - 1,
        advanced=True,
        section=Section.SEARCH,
    ),
    Parameter(
        "threads",
        Kind.INTEGER,
        "Threads",
        "How many processor cores to use. Without it, all of them.",
        minimum=1,
        maximum=64,
        advanced=True,
        section=Section.SEARCH,
    ),
)

START_OPTION = Parameter(
    START_FROM,
    Kind.FILE,
    "Go on from",
    "An earlier result of the same question. The search starts from its answer.",
    advanced=True,
    section=Section.SEARCH,
)

OUTPUT_OPTIONS = (
    Parameter(
        "out",
        Kind.OUTPUT,
        "Result",
        "The GeoPackage to write. An older file is replaced only when the new one is complete.",
        section=Section.RESULT,
        suffix=".gpkg",
    ),
    Parameter(
        "report",
        Kind.OUTPUT,
        "Report",
        "An HTML page with the map and the figures, which needs no other file.",
        section=Section.RESULT,
        suffix=".html",
    ),
)
