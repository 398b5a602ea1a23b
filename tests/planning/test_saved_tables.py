"""Every table of every tool's demo, saved as spreadsheets and Windows save it, gives the same answer."""

import csv
import re

import openpyxl
import pytest

import tabuleiro
from tabuleiro.planning.catalogue import TOOLS
from tabuleiro.planning.catalogue.options import demo_options

NUMBER = re.compile(r"-?\d+\.\d+")


def as_brazilian_excel(rows, path):
    cells = [[cell.replace(".", ",") if NUMBER.fullmatch(cell) else cell for cell in row] for row in rows[1:]]
    with path.open("w", encoding="cp1252", newline="") as file:
        csv.writer(file, delimiter=";").writerows([[name.upper() for name in rows[0]], *cells, [""] * len(rows[0])])
    return path


def as_unicode_text(rows, path):
    with path.with_suffix(".txt").open("w", encoding="utf-16", newline="") as file:
        csv.writer(file, delimiter="\t").writerows(rows)
    return path.with_suffix(".txt")


def as_workbook(rows, path):
    book = openpyxl.Workbook()
    for row in [["Prefeitura"], [], *rows]:
        book.active.append([float(cell) if NUMBER.fullmatch(cell) else cell for cell in row])
    book.save(path.with_suffix(".xlsx"))
    return path.with_suffix(".xlsx")


def tables_of(tool):
    return {name: path for name, path in demo_options(tool).items() if str(path).endswith(".csv")}


@pytest.mark.parametrize("tool", [name for name, tool in TOOLS.items() if tables_of(tool)])
def test_the_way_a_table_was_saved_changes_nothing(tool, tmp_path):
    folder = tmp_path / "Área de Trabalho"
    folder.mkdir()
    taken = {parameter.name for parameter in TOOLS[tool].parameters}
    quick = {"time_limit": None, "iterations": 2, "threads": 2, "goal": None, "calls_per_hour": None}
    options = {**demo_options(TOOLS[tool]), **{name: value for name, value in quick.items() if name in taken}}
    expected = getattr(tabuleiro, tool)(**options)
    for save in (as_brazilian_excel, as_unicode_text, as_workbook):
        copies = {}
        for name, path in tables_of(TOOLS[tool]).items():
            with open(path, encoding="utf-8", newline="") as file:  # noqa: PTH123
                copies[name] = save(list(csv.reader(file)), folder / f"{name} (cópia).csv")
        result = getattr(tabuleiro, tool)(**{**options, **copies})
        assert (result.summary[0], result.points) == (expected.summary[0], expected.points), save.__name__
        assert result.figures.get("objective") == expected.figures.get("objective"), save.__name__
