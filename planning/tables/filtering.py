"""A small language that picks rows, like the WHERE of SQL and QGIS. It is parsed here, and never run as code.

condition = term {OR term}          term = factor {AND factor}
factor    = NOT factor | ( condition ) | field test
test      = (= != <> < <= > >=) value | [NOT] IN (value, …) | [NOT] BETWEEN value AND value
          | [NOT] LIKE pattern | [NOT] CONTAINS text | IS [NOT] NULL
"""

import fnmatch
import glob
import operator
import re
from collections.abc import Callable
from typing import Any, NamedTuple, NoReturn

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..catalogue.folding import fold
from ..catalogue.language import tr
from .comparing import compare
from .table import Table

LONGEST_FILTER = 10_000  # characters
DEEPEST_FILTER = 30

_TOKEN = re.compile(
    r"""\s*(?:'(?P<single>(?:[^']|'')*)'|"(?P<double>(?:[^"]|"")*)"|[“‘](?P<curly>[^”’]*)[”’]"""
    r"""|(?P<sign><=|>=|<>|!=|==|[=<>(),;])|(?P<word>[^\s=<>!(),;'"]+)|(?P<stray>\S))"""
)
_SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    "=": operator.eq,
    "==": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_SYNONYMS = {"e": "and", "ou": "or", "nao": "not", "em": "in", "entre": "between", "contem": "contains"}
_SYNONYMS |= {"ilike": "like", "<>": "!=", ";": ","}


class _Token(NamedTuple):
    kind: str
    text: str
    start: int

    @property
    def keyword(self) -> str:
        word = fold(self.text) if self.kind in ("word", "sign") else ""
        return _SYNONYMS.get(word, word)


def _tokens(text: str) -> list[_Token]:
    tokens = []
    for match in _TOKEN.finditer(text.rstrip()):
        kind = str(match.lastgroup)
        quote = {"single": "'", "double": '"'}.get(kind, "")
        tokens.append(_Token(kind, match[kind].replace(quote * 2, quote), match.start()))
    return [*tokens, _Token("end", "", len(text))]


class _Filter:
    """Works the answer out as it reads, by recursive descent."""

    def __init__(self, table: Table, text: str) -> None:
        self.table = table
        self.text = text
        self.tokens = _tokens(text)[::-1]

    def refuse(self) -> NoReturn:
        raise InputError(
            "The filter of {file} is not understood at “{rest}”. Write it like this: "
            "type = 'armed robbery' AND severity >= 2.",
            file=self.table.file,
            rest=(self.text[self.tokens[-1].start :].strip() or self.text)[:40],
        )

    def accept(self, keyword: str) -> bool:
        return self.tokens[-1].keyword == keyword and bool(self.tokens.pop())

    def expect(self, keyword: str) -> None:
        if not self.accept(keyword):
            self.refuse()

    def value(self) -> str:
        if self.tokens[-1].kind in ("sign", "stray", "end"):
            self.refuse()
        return self.tokens.pop().text

    def condition(self, depth: int) -> Flags:
        rows = self.term(depth)
        while self.accept("or"):
            rows = rows | self.term(depth)
        return rows

    def term(self, depth: int) -> Flags:
        rows = self.factor(depth)
        while self.accept("and"):
            rows = rows & self.factor(depth)
        return rows

    def factor(self, depth: int) -> Flags:
        if depth > DEEPEST_FILTER:
            self.refuse()
        if self.accept("not"):
            return ~self.factor(depth + 1)
        if self.accept("("):
            rows = self.condition(depth + 1)
            self.expect(")")
            return rows
        column = self.table.find(self.value()) or self.refuse()
        return ~self.test(column) if self.accept("not") else self.test(column)

    def test(self, column: str) -> Flags:
        if self.tokens[-1].keyword in _SIGNS:
            return compare(self.table, column, _SIGNS[self.tokens.pop().text], [self.value()])
        if self.accept("!="):
            return ~compare(self.table, column, operator.eq, [self.value()])
        if self.accept("in"):
            return compare(self.table, column, operator.eq, self.values())
        if self.accept("between"):
            rows = compare(self.table, column, operator.ge, [self.value()])
            self.expect("and")
            return rows & compare(self.table, column, operator.le, [self.value()])
        if self.accept("like"):
            return self.matching(column, glob.escape(fold(self.value())).replace("%", "*").replace("_", "?"))
        if self.accept("contains"):
            return self.matching(column, f"*{glob.escape(fold(self.value()))}*")
        self.expect("is")
        wanted = not self.accept("not")
        self.expect("null")
        return (self.table.texts(column) == "") == wanted

    def values(self) -> list[str]:
        self.expect("(")
        values = [self.value()]
        while self.accept(","):
            values.append(self.value())
        self.expect(")")
        return values

    def matching(self, column: str, pattern: str) -> Flags:
        codes, cells = pd.factorize(self.table.keys(column))
        return np.array([fnmatch.fnmatchcase(cell, pattern) for cell in cells], np.bool_)[codes]


def filter_rows(table: Table, text: str | None) -> Table:
    """The rows that meet the condition; all of them without one. A filter that keeps none is refused."""
    if not text:
        return table
    if len(text) > LONGEST_FILTER:
        raise InputError("A filter may have {limit:,} characters. Shorten it.", limit=LONGEST_FILTER)
    reader = _Filter(table, text)
    rows = reader.condition(0)
    if reader.tokens[-1].kind != "end":
        reader.refuse()
    if not rows.any():
        raise InputError(
            "No row of {file} meets the filter “{filter}”. Check its values against the table.",
            file=table.file,
            filter=text[:200],
        )
    table.reading.filter = text
    table.reading.leave_out("filter", tr("by the filter"), len(table) - int(rows.sum()))
    return table.take(rows)
