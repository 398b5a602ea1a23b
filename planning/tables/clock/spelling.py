"""Where the parts of a date and time stand in a cell.

A column of a million moments has only a few shapes, such as `00/00/0000 00:00 pm`, in which every digit is a zero.
So each shape is studied once here, and the digits are then picked from all its cells together. Parsers of single
cells are a hundred times slower, and guess the order of day and month afresh in each.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache

from ...catalogue.folding import fold

LONGEST_CELL = 80  # characters; JavaScript's dates, with the zone's full name, are the longest

_MONTH_NAMES = (
    "january janeiro enero",
    "february fevereiro febrero",
    "march marco marzo",
    "april abril",
    "may maio mayo",
    "june junho junio",
    "july julho julio",
    "august agosto",
    "september setembro septiembre sept",
    "october outubro octubre",
    "november novembro noviembre",
    "december dezembro diciembre",
)
MONTHS = {
    word: number for number, names in enumerate(_MONTH_NAMES, 1) for name in names.split() for word in (name, name[:3])
}
_MONTH = rf"(?<![a-z])(?P<month_name>{'|'.join(sorted(MONTHS, key=len, reverse=True))})(?![a-z])\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th|o)?"
_GAP = r"(?: de |[-/., ]{0,2})"
_YEAR = r"(?P<year>0000|00)"
_DATES = tuple(
    re.compile(rf"(?<!0){pattern}(?!0)")
    for pattern in (
        r"(?P<year>0000)(?P<mark>[-/.]) ?(?P<month>00?)(?P=mark) ?(?P<day>00?)",
        r"(?P<year>0000) ?年 ?(?P<month>00?) ?月 ?(?P<day>00?) ?日",
        rf"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)(?P=mark) ?{_YEAR}(?! ?[ap]\.?m)",
        rf"{_MONTH} {_DAY}(?= 00?:[0:]+ (?:[-+\w]+ )?(?P<year>0000)$)",  # Fri Mar 1 13:15:00 EST 2024
        rf"(?P<year>0000){_GAP}{_MONTH}{_GAP}{_DAY}",
        rf"(?<!:){_DAY}{_GAP}{_MONTH}{_GAP}{_YEAR}",
        rf"{_MONTH}{_GAP}{_DAY}[-/., ]{{1,2}}{_YEAR}",
        r"^(?P<year>0000)(?P<month>00)(?P<day>00)(?=[ t])",
    )
)

_MORNING = ("am", "a.m.", "a.m", "a. m.", "a", "da manha", "da madrugada", "上午", "早上", "凌晨", "午前", fold("오전"))
_AFTERNOON = ("pm", "p.m.", "p.m", "p. m.", "p", "da tarde", "下午", "晚上", "午後", fold("오후"))
_NIGHT = "da noite"  # which runs on past twelve
_HALF = "|".join(map(re.escape, (*_MORNING, *_AFTERNOON, _NIGHT)))
_HALF_BEFORE = "|".join(re.escape(word) for word in (*_MORNING, *_AFTERNOON) if len(word) > 1)
_NAMED_HOURS = {"noon": 12, "midday": 12, "meio-dia": 12, "meio dia": 12, "midnight": 0}
_NAMED_HOURS |= {"meia-noite": 0, "meia noite": 0}
_HOUR_WORD = r"(?: ?(?:hours?|horas?|hrs?|hs|h|uhr)\.?)"
_SECONDS = r"(?P<seconds>00)(?:[.,:](?P<fraction>0{1,9}))?"
_CLOCKS = tuple(
    re.compile(rf"(?:(?P<half_before>{_HALF_BEFORE}) ?)?{pattern}(?: ?(?P<half>{_HALF}))?")
    for pattern in (
        rf"(?P<hour>00?)[:.](?P<minute>00)(?:[:.]{_SECONDS})?{_HOUR_WORD}?",
        r"(?P<hour>00?):(?P<minute>00?):(?P<seconds>00?)",
        r"(?P<hour>00?) ?[h时時]:? ?(?P<minute>00)(?: ?(?:min|m|分|:)(?: ?(?P<seconds>00)[s秒]?)?)?",
        rf"(?P<hour>00?)(?:(?P<minute>00)(?P<seconds>00)??)?{_HOUR_WORD}?",
    )
)
_BAND = re.compile(r"(.+?)(?: ?[-–—~] ?| (?:to|until|and|a|as|ate|e) )(.+)")
_ZONE = re.compile(
    r"(?<=[0mhs.])(?: ?(?P<utc>z|(?:etc/)?(?:utc|gmt)|[(\[](?:utc|gmt)[)\]]$)"
    r"| (?!hrs?$|hs$|uhr$|[ap]m$)(?P<name>[a-z]{1,4}t|msk|[a-z]+/[a-z_/]+))?"
    r"(?: ?(?P<sign>[-+−])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?)?(?: ?[(\[][^0]*[)\]])?$"
)
_YEAR_AND_MONTH = "0000-00"  # and not a band
_LEADING_WORDS = re.compile(r"[^0]*?(?:^|[\s,_:t-])(?=0)")


@dataclass
class Spelling:
    """`places` gives each part's digits, counted among the cell's digits. `fixed` has the parts that words give."""

    places: dict[str, range] = field(default_factory=dict)
    fixed: dict[str, float] = field(default_factory=dict)

    def take(self, match: re.Match[str], digits_before: int, prefix: str = "") -> None:
        for name, digits in match.groupdict().items():
            if digits and not digits.strip("0"):
                start = digits_before + match.string.count("0", 0, match.start(name))
                self.places[prefix + name] = range(start, start + len(digits))


def _clock(text: str) -> re.Match[str] | None:
    return next((match for pattern in _CLOCKS if (match := pattern.fullmatch(text))), None)


def _take_clock(spelling: Spelling, match: re.Match[str], digits_before: int, prefix: str = "") -> None:
    spelling.take(match, digits_before, prefix)
    if half := match["half"] or match["half_before"]:
        spelling.fixed[prefix + "half"] = half not in _MORNING
        spelling.fixed[prefix + "night"] = half == _NIGHT


def _take_band(spelling: Spelling, text: str, digits_before: int) -> bool:
    band = _BAND.fullmatch(text)
    start = band and _clock(band[1])
    end = band and _clock(band[2])
    if not (start and end):
        return False
    _take_clock(spelling, start, digits_before)
    _take_clock(spelling, end, digits_before + start.string.count("0"), "end_")
    return True


def _take_zoned_clock(spelling: Spelling, text: str, digits_before: int) -> bool:
    zone = _ZONE.search(text)
    clock = _clock(text[: zone.start()] if zone else text)
    if not clock:
        return False
    _take_clock(spelling, clock, digits_before)
    if zone and zone["sign"]:
        spelling.take(zone, digits_before)
        spelling.fixed["zone_sign"] = 1 if zone["sign"] == "+" else -1
    elif zone and zone["utc"]:
        spelling.fixed["zone_sign"] = 0
    elif zone and zone["name"]:
        spelling.fixed["zone_named"] = 1
    return True


def _take_time(spelling: Spelling, text: str, digits_before: int, *, dated: bool) -> None:
    text = text.lstrip(" ,.-").rstrip(" ,-")
    if hour := [hour for name, hour in _NAMED_HOURS.items() if text in (name, f"00 {name}")]:
        spelling.fixed["hour"] = hour[0]
        return
    words = _LEADING_WORDS.match(text)
    for rest in (text, text[words.end() :]) if words else (text,):
        # Among other words, a bare number is no time: "Shift 1".
        if not dated and re.fullmatch(r"0+(\.0+)?", rest) and len(rest) < 5:
            continue
        # 13:15:00-03:00 has an offset from UTC, and 13:15-15:00 is a band.
        has_offset = re.search(r"(:00:00[.0]*|t.*0)-00(:?00)?$| -0000$", text) or (dated and "0-0" in rest)
        readers = (_take_zoned_clock, _take_band) if has_offset else (_take_band, _take_zoned_clock)
        if any(read(spelling, rest, digits_before) for read in readers):
            return


@lru_cache(maxsize=1024)
def spelling_of(shape: str) -> Spelling:
    """The parts of a cell whose digits have all been made zeros. It has none if it is no date or time."""
    spelling = Spelling()
    text = fold(shape)
    if len(text) > LONGEST_CELL or text.count("0") != shape.count("0") or text == _YEAR_AND_MONTH:
        return spelling
    date = min((match for pattern in _DATES if (match := pattern.search(text))), key=re.Match.start, default=None)
    if date is None:
        _take_time(spelling, text, 0, dated=False)
        return spelling
    spelling.take(date, 0)
    if name := date.groupdict().get("month_name"):
        spelling.fixed["month"] = MONTHS[name]
    before = text[: date.start()]
    after = text[date.end() :]
    if date.start("year") >= date.end():
        after = text[date.end() : date.start("year")]
    if "0" in before:
        _take_time(spelling, before, 0, dated=False)
    else:
        first = after.split(date[0])[0]  # of a span between two dates
        _take_time(spelling, first, date[0].count("0"), dated=True)
    return spelling
