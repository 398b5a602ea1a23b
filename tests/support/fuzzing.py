"""The project's own parsers, each with good input to spoil. Any bytes must give a value or a message.

`make fuzz` runs this file under Atheris, and tests/test_parsers.py tries seeded damage at each change.
"""

import inspect
import sys
import tempfile
from contextlib import suppress
from pathlib import Path

TABLE = b'kind;size;when;hour\nroubo;1.234,5;01/03/2024 13:15;7h30\n"a;b";2;13/03/2024 00:00;1:15 pm\nx;;;\n'
STP = b"33D32945 STP File\nSECTION Graph\nNodes 3\nEdges 2\nE 1 2 4\nE 2 3 1.5\nEND\nSECTION Terminals\nTerminals 2\n"
TIMES = b"2024-03-01T07:30:00-03:00\n1 mar 2024 13h15\n|18h \xc3\xa0s 24h\n1315\n|45352.5\n1709300000\n|13.15.00\n24:15"
_FORMATS = [f"{solver}.formats" for solver in ("capacities", "location", "prizes", "steiner")]
_READING_MODULES = [*_FORMATS, "netdesign.dow", "scheduling.inp", "text_files"]
GOOD = {
    "filter": [
        b"kind IN ('roubo', 'x') AND NOT (size BETWEEN 1 AND 2 OR when >= 2024-03-01) OR hour < 06:00",
        b"kind LIKE 'r%_'",
    ],
    "table": [TABLE, b'[{"a": 1, "b": {"c": "x"}}, {"a": 2.5}]', "a\tb\n1\tSé\n".encode("utf-16")],
    "times": TIMES.split(b"|"),
    "windows": [b"2025-03-03 08:00|2025-03-04\n2025-03-05 09:00|", b"22:00|06:00\n08:00|09:00", b"1|4\n|7"],
    "typed": [
        b"car=5:25,horse=2:10:foot",
        b"6-18: car=10; 18-6: car=6",
        b"high=8,low=20",
        b"-35,-8.1,-34.8,-7.9",
        b"8, 12",
    ],
    "steiner": [STP + b"T 1\nT 3\nEND\nEOF\n", b"3 2\n1 2 4\n2 3 1\n2\n1 3\n"],
    "pcst": [STP + b"TP 1 9\nTP 3 2\nRootP 1\nEND\nEOF\n"],
    "uflp": [b"2 2\n5 10\n5 20\n1 3 4\n1 5 6\n", b"FILE: x\n2 2 0\n1 10 3 5\n2 20 4 6\n"],
    "pmedian": [b"3 2 1\n1 2 4\n2 3 1\n"],
    "cpmp": [b"1 7\n2 1 9\n1 0 0 3\n2 3 4 5\n", b"2 1\n0 0 9 3\n3 4 9 5\n"],
    "mdvsp": [b"1 2 2\n-1 5 5\n5 -1 1\n5 -1 -1\n"],
    "netdesign": [b"MULTIGEN.DAT:\n3 2 1\n1 2 1 10 5 1 1\n2 3 1 10 5 1 2\n1 3 4\n"],
}


def _table(data):
    from tabuleiro.planning.tables.reading import table_from_bytes

    table = table_from_bytes(data, "table.csv")
    for column in table.columns:
        table.keys(column)
        table.numbers_or_nan(column)
    return table


def _filter(data):
    from tabuleiro.planning.tables.filtering import filter_rows

    filter_rows(_table(TABLE), data.decode(errors="replace"))


def _cells(data, columns):
    import pandas as pd

    from tabuleiro.planning.tables import read_table

    rows = [(line.split("|") + [""])[: len(columns)] for line in data.decode(errors="replace").split("\n")]
    return read_table(pd.DataFrame(rows, columns=columns))


def _times(data):
    from tabuleiro.planning.tables.times import read_moments

    return read_moments(_cells(data, ["when"]), "when").at


def _windows(data):
    from tabuleiro.planning.catalogue import TOOLS
    from tabuleiro.planning.entry.monitor import Monitor
    from tabuleiro.planning.freight.calendar import Calendar, Times
    from tabuleiro.planning.freight.windows import read_windows

    times = read_windows(_cells(data, ["ready", "due"]), TOOLS["freight"].with_defaults({}), Monitor())
    if isinstance(times, Times):
        Calendar(times.ready.min(), 60, times.has_dates, times.has_clock).texts([0])


def _typed(data):
    """Every option of every tool that takes typed text."""
    from tabuleiro.planning.catalogue import TOOLS
    from tabuleiro.planning.catalogue.options import check_value
    from tabuleiro.planning.catalogue.parameters import Kind, OptionError

    for tool in TOOLS.values():
        for item in (
            item for item in tool.parameters if item.kind in (Kind.TEXT, Kind.FLEET) or item.name == "minutes"
        ):
            with suppress(OptionError):
                options = tool.with_defaults({item.name: check_value(item, data.decode(errors="replace"))})
                for rule in tool.rules:
                    with suppress(OptionError):
                        rule(options)


def _file_readers():
    from tabuleiro.solvers.capacities.formats import read_cpmp
    from tabuleiro.solvers.location.formats import read_pmedian, read_uflp
    from tabuleiro.solvers.netdesign.dow import read_dow
    from tabuleiro.solvers.prizes.formats import read_pcst
    from tabuleiro.solvers.scheduling.inp import read_inp
    from tabuleiro.solvers.search import Watch
    from tabuleiro.solvers.steiner.formats import read_problem

    readers = {"steiner": read_problem, "pcst": read_pcst, "uflp": read_uflp, "cpmp": read_cpmp, "mdvsp": read_inp}
    return readers | {"netdesign": read_dow, "pmedian": lambda path: read_pmedian(path, 1, Watch())}


def is_read(parser, data, folder):
    """False where the input is refused with a message."""
    from tabuleiro.solvers.errors import InputError

    direct = {"filter": _filter, "table": _table, "times": _times, "windows": _windows, "typed": _typed}
    try:
        if parser in direct:
            direct[parser](data)
        else:
            (folder / "input.txt").write_bytes(data)
            _file_readers()[parser](folder / "input.txt")
    except InputError:
        return False
    return True


def _fuzz(parser, seconds):
    """Atheris must see the parsers being imported, which is why the imports above wait. It cannot follow kernels."""
    import atheris

    _file_readers()
    for name in _READING_MODULES:
        for function in vars(sys.modules[f"tabuleiro.solvers.{name}"]).values():
            if inspect.isfunction(function) and function.__module__.endswith(name):
                atheris.instrument_func(function)
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as corpus:
        with atheris.instrument_imports(include=["tabuleiro.planning"]):
            for number, data in enumerate(GOOD[parser]):
                Path(corpus, str(number)).write_bytes(data)
                is_read(parser, data, Path(scratch))
        atheris.instrument_func(is_read)
        flags = [f"-max_total_time={seconds}", "-max_len=400", "-timeout=10", f"-artifact_prefix=build/{parser}-"]
        atheris.Setup([sys.argv[0], corpus, *flags], lambda data: is_read(parser, data, Path(scratch)))
        atheris.Fuzz()


if __name__ == "__main__":
    _fuzz(*sys.argv[1:])
