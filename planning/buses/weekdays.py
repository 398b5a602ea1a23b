"""The days of the week that words such as "Mon-Fri" or "sábado" name."""

import re

_DAYS = (
    "mon(days?)?|seg(undas?)?",
    "tues?(days?)?|ter(cas?)?",
    "wed(nesdays?)?|qua(rtas?)?",
    "thu(rs?)?(days?)?|qui(ntas?)?",
    "fri(days?)?|sex(tas?)?",
    "sat(urdays?)?|sab(ados?)?",
    "sun(days?)?|dom(ingos?)?",
)
_GROUPS = {
    "weekdays?|workdays?|util|uteis|du": range(5),
    "weekends?|fds": range(5, 7),
    "daily|everyday|diari[ao]|diariamente|todos": range(7),
}
_THROUGH = ("-", "–", "to", "a", "ate")
_FILLING = ("and", "e", "dia", "dias", "os", "only", "holiday", "holidays", "feriado", "feriados")


def _word_days(word: str) -> list[int]:
    days = [day for day, names in enumerate(_DAYS) if re.fullmatch(names, word)]
    return days or [day for names, group in _GROUPS.items() if re.fullmatch(names, word) for day in group]


def weekdays_named(key: str) -> set[int]:
    """From folded text, with Monday as 0. Empty if any word is unknown, since "weekday in summer" is another day."""
    days: list[int] = []
    previous = ""
    for word in re.findall(r"\w+|[-–]", re.sub("[- ]feiras?", "", key).replace("fim de semana", "fds")):
        named = _word_days(word)
        if not named and word not in (*_THROUGH, *_FILLING):
            return set()
        if named and days and previous in _THROUGH:
            days += [(days[-1] + step) % 7 for step in range((named[0] - days[-1]) % 7)]
        days += named
        previous = word
    return set(days)
