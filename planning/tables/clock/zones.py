"""Moving times that name their offset from UTC to the city's own clock."""

import datetime
import re
import zoneinfo

import numpy as np
import pandas as pd

from ....solvers.arrays import Floats
from ....solvers.errors import InputError
from ..words import heading_key
from .stamps import DAY_MINUTES, EPOCH_DAY

_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+−])(0?\d|1[0-4])(?::?([0-5]\d))?", re.IGNORECASE)
_ZONED_DAYS = (693_596, 803_169)  # the years 1900 to 2199; logs write others for "never"


def named_zone(name: str) -> datetime.tzinfo:
    """The zone that a user means by America/Sao_Paulo, São Paulo or UTC-3."""
    if match := _OFFSET.fullmatch(name.strip()):
        offset = datetime.timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return datetime.timezone(offset if match[1] == "+" else -offset)
    for known in sorted(zoneinfo.available_timezones()):
        if heading_key(name) in (heading_key(known), heading_key(known.rpartition("/")[2])):
            return zoneinfo.ZoneInfo(known)
    raise InputError(
        "“{name}” is not a known time zone. Give {option:time_zone} as America/Sao_Paulo, or as UTC-3.", name=name[:60]
    )


def zone_offsets(zone: datetime.tzinfo, utc_minutes: Floats) -> Floats:
    """How many minutes the zone is ahead of UTC at each moment, which is counted from the start of day 0."""
    within = np.clip(utc_minutes / DAY_MINUTES, *_ZONED_DAYS)
    moments = pd.DatetimeIndex(np.round((within - EPOCH_DAY) * 86_400).astype(np.int64).astype("datetime64[s]"))
    local = moments.tz_localize("UTC").tz_convert(zone).tz_localize(None)
    return (local - moments).total_seconds().to_numpy() / 60
