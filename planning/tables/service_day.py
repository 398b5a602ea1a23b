"""Where a timetable's day ends, when its times start again from 00:00."""

from collections.abc import Callable

import numpy as np

from ...solvers.arrays import Flags, Floats
from ..catalogue.language import tr
from .clock.stamps import DAY_MINUTES

_DAWN = 4 * 60  # a trip that starts later than this opens a day
_EVENING = 20 * 60  # a timetable that stops before this does not run into the night
_SHORTEST_NIGHT = 90  # minutes without a start; a shorter pause is only a thin night service


def ends_the_evening(starts: Floats, file: str, warn: Callable[[str], None]) -> Flags:
    """The starts, in minutes, that follow the evening's though they are written as the small hours.

    The day is cut at the night's longest pause. A timetable that writes 24:15 anywhere is taken at its word.
    """
    times = np.unique(starts)
    if not (times[0] < _DAWN and _EVENING <= times[-1] < DAY_MINUTES):
        return np.zeros(len(starts), np.bool_)
    pauses = np.diff(times)[times[:-1] < _DAWN]
    over_midnight = times[0] + DAY_MINUTES - times[-1]
    if pauses.max() >= _SHORTEST_NIGHT and pauses.max() > over_midnight:
        late = starts <= times[pauses.argmax()]
        text = tr(
            "{count:,} trip of {file} starts after midnight and before the night's pause, so it was put at the end of "
            "the day.",
            "{count:,} trips of {file} start after midnight and before the night's pause, so they were put at the end "
            "of the day.",
            count=int(late.sum()),
            file=file,
        )
        warn(text)
        return late
    if over_midnight < _SHORTEST_NIGHT:
        text = tr(
            "{file} runs all night, so its day was taken to start at 00:00. Write the trips that end the evening as "
            "24:15 and so on.",
            file=file,
        )
        warn(text)
    return np.zeros(len(starts), np.bool_)
