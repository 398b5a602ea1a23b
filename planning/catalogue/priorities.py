"""A number for each priority, as text with the most urgent first: `high=8,medium=15,low=30`."""

from __future__ import annotations

import re

from .folding import fold
from .language import tr
from .typed_numbers import typed_number

MOST_PRIORITIES = 12
_LONGEST_MINUTES = 600


def _numbers_by_name(text: str, example: str) -> dict[str, float]:
    # A comma parts two entries only where a name and "=" follow it, so that 7,5 stays a number.
    entries = [entry.partition("=") for entry in re.split(r";|,(?=[^,;=]*=)", text) if entry.strip()]
    names = [name.strip() for name, sign, _ in entries if sign and name.strip()]
    if len({fold(name) for name in names}) < len(entries) or not 1 <= len(entries) <= MOST_PRIORITIES:
        message = tr(
            "Give 1 to {most} different priorities, each with its number, as in {example}.",
            most=MOST_PRIORITIES,
            example=example,
        )
        raise ValueError(message)
    return dict(zip(names, (typed_number(number.strip(" ,")) for _, _, number in entries)))


def parse_priorities(text: str) -> dict[str, float]:
    """Each priority's time to meet, in minutes."""
    minutes = _numbers_by_name(text, "1=8,2=20")
    if not all(0 < limit <= _LONGEST_MINUTES for limit in minutes.values()):
        raise ValueError(tr("A priority's time must be above 0 and at most {most} minutes.", most=_LONGEST_MINUTES))
    return minutes


def parse_priority_shares(text: str) -> dict[str, float]:
    """Each priority's share of calls to reach in time."""
    shares = _numbers_by_name(text, "1=0.9,2=0.8")
    if not all(0 <= share < 1 for share in shares.values()):
        raise ValueError(tr("A priority's share must be from 0 to less than 1. For 90%, write 0.9."))
    return shares
