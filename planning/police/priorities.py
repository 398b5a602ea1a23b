"""The priorities of calls: their order, their times to meet, and which incidents have each."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...solvers.arrays import Flags
from ...solvers.errors import InputError
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.priorities import MOST_PRIORITIES, parse_priorities
from ..entry.monitor import Monitor
from ..tables import Table
from ..tables.urgency import urgency_order
from ..tables.words import cell_key


class Level(NamedTuple):
    name: str
    minutes: float
    rows: Flags  # of the incidents
    calls_per_row: float = 1.0  # more where some of a log's calls have no place


def check_known(given: Mapping[str, float], names: Sequence[str], option: str) -> None:
    """Refuse a priority that the user typed and that the calls do not have."""
    known = {cell_key(name) for name in names}
    if unknown := [name for name in given if cell_key(name) not in known]:
        raise InputError(
            "No call has the priority “{name}”. Correct it in {option:{name_of_option}}, or remove it. The priorities "
            "are: {names}.",
            name=unknown[0],
            name_of_option=option,
            names=", ".join(names),
        )


def listed_minutes(names: Sequence[str], options: Options) -> dict[str, float] | None:
    """The names in the user's order, each with its time to meet. None where the user gave no times."""
    if not options["priority_minutes"]:
        return None
    given = parse_priorities(options["priority_minutes"])
    listed = {cell_key(name) for name in given}
    if unlisted := [name for name in names if cell_key(name) not in listed]:
        raise InputError(
            "The priority “{name}” is unknown. Give its time in {option:priority_minutes}, or filter those calls out. "
            "The calls' priorities are: {names}.",
            name=unlisted[0],
            names=", ".join(names),
        )
    check_known(given, names, "priority_minutes")
    spelling = {cell_key(name): name for name in names}
    return {spelling[cell_key(name)]: minutes for name, minutes in given.items()}


def _guessed_minutes(names: Sequence[str], options: Options, monitor: Monitor) -> dict[str, float]:
    order = urgency_order(names) if len(names) > 1 else names
    if order is None:
        raise InputError(
            "It is not clear which of the priorities {names} is the most urgent. List them in that order with "
            "{option:priority_minutes}, as in high=8,low=20.",
            names=", ".join(names),
        )
    text = tr(
        "From the most urgent, the priorities are taken as {names}, each to be met in {minutes:g} minutes. For another "
        "order or other times, give {option:priority_minutes}.",
        names=", ".join(order),
        minutes=options["minutes"],
    )
    monitor.warn(text)
    return dict.fromkeys(order, float(options["minutes"]))


def incident_levels(table: Table, options: Options, monitor: Monitor) -> list[Level]:
    """The most urgent first."""
    column = table.require(options["priority_field"], (), role="priority")
    names = list({cell_key(text): text for text in pd.unique(table.texts(column))[::-1] if text}.values())[::-1]
    if not 1 <= len(names) <= MOST_PRIORITIES:
        raise InputError(
            "In {file}, “{field}” has {values:,} different values, and priorities may have 1 to {most}. Choose "
            "another field.",
            file=table.file,
            field=column,
            values=len(names),
            most=MOST_PRIORITIES,
        )
    minutes = listed_minutes(names, options) or _guessed_minutes(names, options, monitor)
    keys = table.keys(column)
    if blank := int(np.count_nonzero(keys == "")):
        last = list(minutes)[-1]
        text = tr(
            "{count:,} incident has no priority, and is given the least urgent, “{name}”.",
            "{count:,} incidents have no priority, and are given the least urgent, “{name}”.",
            count=blank,
            name=last,
        )
        monitor.warn(text)
        keys = np.where(keys == "", cell_key(last), keys)
    return [Level(name, limit, keys == cell_key(name)) for name, limit in minutes.items()]
