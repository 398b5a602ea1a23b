"""Numbers as people write them: 1234.5, 1.234,5, 1,234.5 or 1 234,5."""

import re
from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from ...solvers.arrays import Floats

_TIDY = str.maketrans({"\u2212": "-", "\u00a0": " ", "\u202f": " ", "\u2019": " ", "'": " "})
_SIGNS = re.compile(r"^(?:R\$|US\$|[$€£])\s*|\s*[€°º]$")
_PLAIN = {mark: re.compile(rf"[-+]?(?:\d+[{mark}]?\d*|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?", re.ASCII) for mark in ".,"}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+(?:[{mark}]\d*)?", re.ASCII)
    for mark, group in (".,", ",.")
}
_LONGEST = 40  # characters
_VOTES = 200


def parse_number(text: str, mark: str) -> float:
    """The number that `text` is when `mark` is the decimal mark, or NaN."""
    if len(text) > _LONGEST:
        return np.nan
    if _PLAIN[mark].fullmatch(text):
        return float(text.replace(",", "."))
    text = _SIGNS.sub("", text.translate(_TIDY)).strip()
    if _PLAIN[mark].fullmatch(text) or _GROUPED[mark].fullmatch(text):
        return float(re.sub("[, ]" if mark == "." else "[. ]", "", text).replace(",", "."))
    return np.nan


def is_number(text: str) -> bool:
    return not all(np.isnan(parse_number(text, mark)) for mark in ".,")


def is_ambiguous(text: str) -> bool:
    """Whether `text` is one number with a decimal point and another with a decimal comma, as 1.234 is."""
    return ("." in text or "," in text) and abs(parse_number(text, ".") - parse_number(text, ",")) > 0


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that most of the telling cells have, if there are any."""
    votes = {".": 0, ",": 0}
    for text in texts:
        if "." in text or "," in text:
            fitting = [mark for mark in votes if not np.isnan(parse_number(text, mark))]
            if len(fitting) == 1:
                votes[fitting[0]] += 1
                if votes[fitting[0]] == _VOTES:
                    break
    return None if votes["."] == votes[","] else max(votes, key=votes.__getitem__)


def parse_numbers(texts: Any, mark: str) -> Floats:
    """Each text as a number, or NaN. A cell that makes sense only with the other mark is read with that."""
    codes, cells = pd.factorize(texts)
    numbers = np.array([parse_number(cell, mark) for cell in cells], np.float64)
    failed = np.flatnonzero(np.isnan(numbers))
    numbers[failed] = [parse_number(cell, "," if mark == "." else ".") for cell in cells[failed]]
    return numbers[codes]
