"""What was read from each input of a run, and how. Every result lists it, with no code in the tool."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, NamedTuple


class LeftOut(NamedTuple):
    explanation: str  # follows the count, as in "3 with a repeated id"
    rows: int
    weight: float | None


@dataclass
class Reading:
    """One input. A table and all the parts that are taken from it share one."""

    rows: int | None = None
    sheet: str | None = None  # or the member of an archive
    encoding: str | None = None  # where it had to be guessed
    filter: str | None = None
    columns: dict[str, str] = field(default_factory=dict)  # by role
    labels: dict[str, str] = field(default_factory=dict)  # by role, where a tool has words of its own for one
    units: dict[str, str] = field(default_factory=dict)  # by column, as the file has them
    conversions: dict[str, str] = field(default_factory=dict)  # by column, the unit in which it was used
    amounts: set[str] = field(default_factory=set)  # the columns that were read as amounts
    rivals: dict[str, list[str]] = field(default_factory=dict)  # by role, the likely columns that were not taken
    weight: float | None = None  # of all the rows that passed the filter
    left_out: dict[str, LeftOut] = field(default_factory=dict)  # by reason, which is the same in every language
    time_zone: str | None = None
    day_first: bool | None = None  # once one of its columns of dates has settled that
    warn: Callable[[str], None] = lambda text: None

    def take_column(self, role: str, column: str, *, unit: str | None = None, label: str | None = None) -> None:
        self.columns[role] = column
        if unit:
            self.units[column] = unit
        if label:
            self.labels[role] = label

    def leave_out(self, reason: str, explanation: str, rows: int, weight: float | None = None) -> None:
        """Note the rows that do not count for one reason, if there are any."""
        if rows:
            self.left_out[reason] = LeftOut(explanation, int(rows), None if weight is None else float(weight))


@dataclass
class Journal:
    """The readings of one run, by the option that gave each input."""

    options: Mapping[str, Any]
    warn: Callable[[str], None]
    readings: dict[str, Reading] = field(default_factory=dict)


_journal: ContextVar[Journal | None] = ContextVar("journal", default=None)


@contextmanager
def recording(options: Mapping[str, Any], warn: Callable[[str], None]) -> Iterator[Journal]:
    """Meanwhile, whatever this thread reads is recorded."""
    journal = Journal(options, warn)
    token = _journal.set(journal)
    try:
        yield journal
    finally:
        _journal.reset(token)


def reading_of(name: str) -> Reading:
    """The record of the input that an option gives. Outside a run, nobody hears of it."""
    journal = _journal.get()
    if journal is None:
        return Reading()
    fresh = Reading(time_zone=journal.options.get("time_zone"), warn=journal.warn)
    return journal.readings.setdefault(name, fresh)


def reading_for(source: Any) -> Reading:
    """As `reading_of`, given the option's value. Where two options have it, the one that is still unread is meant."""
    journal = _journal.get()
    names = [name for name, value in journal.options.items() if value is source] if journal else []
    unread = [name for name in names if reading_of(name).rows is None]
    return reading_of(next(iter(unread or names), ""))
