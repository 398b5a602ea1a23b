"""Which of a table's priorities is the most urgent."""

import re
from collections.abc import Mapping, Sequence

import numpy as np

from ..catalogue.folding import fold

# The most urgent first. "Non-emergency" and "não urgente" must not match the words that they deny.
_LEVELS = (
    r"^(emerg|immediate|imediat|critic|life|red$|vermelh|very high|muito (alta|urgente)|highest|altissima|maxima)",
    r"^(urgen|high|alt[ao]|orange|laranja|priorit(y|ari[ao])$)",
    r"^(medium|medi[ao]|moderat|moderad|normal|standard|yellow|amarel)",
    r"^(low|baix[ao]|routine|rotina|pouco|green|verde)",
    r"^(non|not |nao |very low|muito baixa|blue|azul)",
)
_CLEAR_TREND = 0.015  # as when the second of two equal groups waits a tenth less; a weaker one may be chance
_NUMBERED = re.compile(r"\D{0,12}(\d{1,3})(?!\d)(.*)")
_LETTERED = re.compile(r"(?:(?:priority|prioridade|code|codigo) )?([a-z])(?![a-z]).*")


def _by_code(names: Sequence[str]) -> list[str] | None:
    if all(numbered := [_NUMBERED.fullmatch(fold(name)) for name in names]):
        keys = [(int(match[1]), match[2]) for match in numbered if match]
    elif all(lettered := [_LETTERED.fullmatch(fold(name)) for name in names]):
        keys = [(ord(match[1]), "") for match in lettered if match]
    else:
        return None
    return [name for _, name in sorted(zip(keys, names))]


def _by_word(names: Sequence[str]) -> list[str] | None:
    levels = [[rank for rank, words in enumerate(_LEVELS) if re.search(words, fold(name))] for name in names]
    return [name for _, name in sorted(zip(levels, names))] if all(levels) else None


def urgency_order(names: Sequence[str], waits: Mapping[str, tuple[float, int]] | None = None) -> list[str] | None:
    """The most urgent first: by known words, or by rising number or letter. None where the names do not tell.

    `waits` gives names their usual wait and their number of calls. Some agencies count downward, so the waits then
    decide the direction of codes, and order any other names.
    """
    if by_word := _by_word(names):
        return by_word
    by_code = _by_code(names)
    if not waits:
        return by_code
    if by_code is None:
        return sorted(names, key=lambda name: waits[name][0] if name in waits else np.inf)
    timed = [(rank, *waits[name]) for rank, name in enumerate(by_code) if name in waits]
    ranks, minutes, counts = np.array(timed, np.float64).T
    trend = (counts * (ranks - np.average(ranks, weights=counts)) * np.log1p(minutes)).sum() / counts.sum()
    return by_code[::-1] if trend < -_CLEAR_TREND else by_code
