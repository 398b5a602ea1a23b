"""What a log's words say of a call: its priority, and whether it was a call for a unit at all."""

import re
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags, Floats, Integers
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..entry.monitor import Monitor
from ..tables import Table
from ..tables.urgency import urgency_order
from ..tables.words import cell_key, heading_key

MOST_PRIORITIES = 8  # rarer ones are taken together

_YES = r"^(y|yes|true|t|1|s|sim|x|verdadeiro)$"
_NO = r"^(n|no|false|f|0|nao|falso)$"
_OWN_WORK = r"on.?view|self.?init|officer|proactive|field.?init|iniciativa|deparou|^(self|mdt|propri[ao])$"
_CANCELLED = r"cancel|^(can|canc|cnl|dup|void)$|duplic|trote"
_FLAG_HEADINGS = re.compile("onview|selfinit|officerinit|proactive|iniciativa|deparou|cancel")


def _says(table: Table, column: str | None, pattern: str) -> Flags:
    if column is None:
        return np.zeros(len(table), np.bool_)
    codes, cells = pd.factorize(table.keys(column))
    return np.array([bool(re.search(pattern, cell)) for cell in cells], np.bool_)[codes]


def _asks(column: str | None) -> bool:
    """Whether the heading is a question, which its cells answer with yes or no."""
    return bool(column and _FLAG_HEADINGS.search(heading_key(column)))


def _marked(table: Table, column: str | None, words: str) -> Flags:
    return _says(table, column, f"{words}|{_YES}" if _asks(column) else words)


def own_work(table: Table, column: str | None, arrived: Floats) -> Flags:
    """Rows that officers began themselves. Where the answer is neither yes nor no, an instant arrival shows it."""
    unclear = _asks(column) & ~_says(table, column, _NO)
    return _marked(table, column, _OWN_WORK) | (unclear & (arrived == 0))


def cancelled(table: Table, column: str | None) -> Flags:
    return _marked(table, column, _CANCELLED)


def _typed_order(text: str, names: list[str], file: str) -> list[str]:
    known = {cell_key(name): name for name in names}
    typed = [word.strip() for word in re.split("[,;]", text) if word.strip()]
    if unknown := [word for word in typed if cell_key(word) not in known]:
        raise InputError(
            "No call of {file} has the priority “{name}”. Give {option:priority_order} from these: {names}.",
            file=file,
            name=unknown[0][:60],
            names=", ".join(names[:40]),
        )
    return list(dict.fromkeys([*(known[cell_key(word)] for word in typed), *names]))


def ranked_priorities(
    labels: Any, response: Floats, typed: str | None, file: str, monitor: Monitor
) -> tuple[Integers, list[str]]:
    """Each call's rank, with 0 the most urgent, and the name of each rank."""
    codes, spellings = pd.factorize(labels)
    first_spelling = {cell_key(name): name for name in spellings[::-1]}
    labels = np.array([first_spelling[cell_key(name)] for name in spellings], object)[codes]
    calls = pd.Series(response).groupby(labels).agg(["size", "median", "count"]).drop("", errors="ignore")
    if calls.empty:
        return np.zeros(len(labels), np.int32), [""]
    common = calls.nlargest(MOST_PRIORITIES, "size")
    waits = {name: (row["median"], row["count"]) for name, row in common.iterrows() if row["count"]}
    names = urgency_order(list(common.index), waits) or list(common.index)
    if typed:
        names = _typed_order(typed, names, file)
    ranks = pd.Index(names).get_indexer(labels).astype(np.int32)
    if others := int((ranks < 0).sum()):
        text = tr(
            "{count:,} call of {file} has no priority or a rare one. It counts as “{name}”, the least urgent.",
            "{count:,} calls of {file} have no priority or a rare one. They count as “{name}”, the least urgent.",
            count=others,
            file=file,
            name=tr("(other)"),
        )
        monitor.warn(text)
        ranks[ranks < 0] = len(names)
        names.append(tr("(other)"))
    return ranks, names
