"""Measure Tabuleiro beside its peers. Run nothing else meanwhile. docs/benchmarks.md lists the data."""

import argparse
import importlib
import platform
from pathlib import Path

from measuring import Table

from tabuleiro.solvers.search import available_cores

SUITES = sorted(file.stem.removeprefix("bench_") for file in Path(__file__).parent.glob("bench_*.py"))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, required=True, help="the folder of public test data")
    parser.add_argument("only", nargs="*", metavar="SUITE[:PART]", help=f"any of {', '.join(SUITES)}")
    arguments = parser.parse_args()
    print(f"{available_cores()} cores, {platform.machine()}, Python {platform.python_version()}")
    table = Table()
    for suite, _, part in (name.partition(":") for name in arguments.only or SUITES):
        parts = importlib.import_module(f"bench_{suite}").PARTS
        for measure in [measure for measure in parts if part in ("", measure.__name__)]:
            table.start(f"{suite}:{measure.__name__}")
            measure(arguments.data, table)
    return 1 if table.missed else 0


if __name__ == "__main__":
    raise SystemExit(main())
