"""How any posts fare against simulated calls. These calls come from a stream that no search sees."""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from ..arrays import Flags, Floats, Integers
from ..compiling import kernel
from .calls import TOLERANCE, CallModel, Calls, draw_calls
from .simulator import NOBODY, Answers, Run, in_time, response_minutes, simulate

JUDGING_SEED = 1974  # a search's seed is a list, so it never gives this stream
_CALLS = (500_000, 2_500_000)  # the second is for a fleet so busy that the first leaves a wide interval
_WIDEST_MARGIN = 0.005
_WARM_UP = 0.02  # the share of calls that are not counted, since every unit is free at the start
_BATCHES = 20  # each is long enough to be independent of the next, which single calls are not
_LONG_QUEUE = 50  # beyond the fleet's size
_SNAPSHOTS = (1000, 10_000)
_SNAPSHOT_WORK = 2e8  # pairs of a segment and a snapshot
_LATE_QUANTILE = 0.9
PERCENTILES = (*range(5, 100, 5), 99)
HISTOGRAM_EDGES = np.arange(1, 9) / 4  # times the response time


class Service(NamedTuple):
    """What some of the calls got. Minutes are of those that a unit can reach, and None if there are none."""

    calls_share: float
    on_time_share: float
    on_time_interval: tuple[float, float]  # 95%
    mean_response_minutes: float | None
    p90_response_minutes: float | None
    wait_share: float
    busy_share: float  # of the whole fleet's time
    unreachable_share: float


class Verdict(NamedTuple):
    overall: Service
    by_priority: list[Service]
    unit_busy: Floats
    unit_calls: Floats  # each hour
    street_chance: Floats
    histogram: Floats  # the share of calls up to each of the edges, and beyond the last
    percentiles: Floats  # of the minutes to respond; empty if no call can be reached
    calls: int


def _interval(timely: Flags) -> tuple[float, float]:
    if len(timely) < _BATCHES:
        return 0.0, 1.0
    batches = [batch.mean() for batch in np.array_split(timely, _BATCHES)]
    margin = stdtrit(_BATCHES - 1, 0.975) * np.std(batches, ddof=1) / np.sqrt(_BATCHES)
    return max(0.0, float(timely.mean() - margin)), min(1.0, float(timely.mean() + margin))


def busy_minutes(calls: Calls, answers: Answers) -> Floats:
    return np.where(answers.unit == NOBODY, 0.0, answers.travel + calls.service)


def call_rows(calls: Calls, answers: Answers, rows: Flags | Integers | slice) -> tuple[Calls, Answers]:
    return Calls(*(column[rows] for column in calls)), Answers(*(column[rows] for column in answers))


def _service(calls: Calls, answers: Answers, all_calls: int, unit_minutes: float) -> Service:
    count = max(len(calls.time), 1)
    timely = in_time(calls, answers)
    response = response_minutes(calls, answers)[answers.unit != NOBODY]
    return Service(
        len(calls.time) / all_calls,
        float(timely.sum() / count),
        _interval(timely),
        float(response.mean()) if len(response) else None,
        float(np.quantile(response, _LATE_QUANTILE)) if len(response) else None,
        float(np.count_nonzero(answers.wait) / count),
        float(busy_minutes(calls, answers).sum() / unit_minutes),
        (len(calls.time) - len(response)) / count,
    )


def services(calls: Calls, answers: Answers, priorities: int, unit_minutes: float) -> tuple[Service, list[Service]]:
    """Of all calls, and of each priority. `unit_minutes` is the whole fleet's time on duty."""
    count = len(calls.time)
    overall = _service(calls, answers, count, unit_minutes)
    if priorities == 1:
        return overall, [overall]
    kinds = (calls.priority == rank for rank in range(priorities))
    return overall, [_service(*call_rows(calls, answers, own), count, unit_minutes) for own in kinds]


def _longest_trips(calls: Calls, run: Run) -> Floats:
    """By unit and by evenly spaced moment, the longest usual trip that would have been in time for a call then."""
    noted = np.arange(len(run.free)) * run.spacing
    calls, answers = call_rows(calls, run.answers, noted)
    spare = calls.limit * TOLERANCE - calls.delay
    longest = np.where(run.free.T, spare / calls.factor, -np.inf)
    waited = np.flatnonzero(answers.wait > 0)
    longest[answers.unit[waited], waited] = ((spare - answers.wait) / calls.factor)[waited]
    return np.ascontiguousarray(longest, np.float32)


@kernel
def _count_timely(table: Floats, longest: Floats, unit_longest: Floats, timely: Flags, counts: Integers) -> None:
    """For each segment, the moments at which a call there would have been in time."""
    for segment in range(len(table)):
        for moment in range(len(timely)):
            timely[moment] = False
        for unit in range(len(longest)):
            minutes = table[segment, unit]
            if minutes <= unit_longest[unit]:
                for moment in range(len(timely)):
                    timely[moment] |= minutes <= longest[unit, moment]
        count = 0
        for moment in range(len(timely)):
            count += timely[moment]
        counts[segment] = count


def _street_chances(table: Floats, calls: Calls, run: Run) -> Floats:
    """A street has too few calls of its own, so each is tried against the same moments."""
    longest = _longest_trips(calls, run)
    counts = np.empty(len(table), np.int64)
    _count_timely(table, longest, longest.max(axis=1), np.empty(len(run.free), np.bool_), counts)
    return counts / len(run.free)


def capacity(table: Floats, model: CallModel) -> float:
    """The calls cleared in an hour of a long queue, when each unit takes the oldest call however far it is."""
    share = model.shares.sum(axis=0)
    cleared = 0.0
    for minutes in table.T:
        reached = np.isfinite(minutes) & (share > 0)
        if reached.any():
            cleared += 60 / max(model.mean_service + np.average(minutes[reached], weights=share[reached]), 1e-9)
    return cleared


def is_overloaded(table: Floats, model: CallModel, run: Run) -> bool:
    """A large fleet can be past its capacity and still never meet a long queue, so the run must have met one too."""
    if run.collapsed or run.backlog < table.shape[1] + _LONG_QUEUE:
        return run.collapsed
    return bool(model.per_hour * (run.answers.unit != NOBODY).mean() >= capacity(table, model))


def _verdict(table: Floats, model: CallModel, minutes: float, calls: Calls, run: Run) -> Verdict:
    units = table.shape[1]
    street_chance = _street_chances(table, calls, run)
    calls, answers = call_rows(calls, run.answers, slice(int(len(calls.time) * _WARM_UP), None))
    count = len(calls.time)
    span = count / model.per_hour * 60
    overall, by_priority = services(calls, answers, len(model.priorities), span * units)
    unit_busy = np.bincount(answers.unit + 1, busy_minutes(calls, answers), units + 1)[1:] / span
    unit_calls = np.bincount(answers.unit + 1, minlength=units + 1)[1:] / span * 60
    response = response_minutes(calls, answers)
    bins = np.searchsorted(HISTOGRAM_EDGES * minutes * TOLERANCE, response)
    histogram = np.bincount(bins, minlength=len(HISTOGRAM_EDGES) + 1) / count
    response = response[answers.unit != NOBODY]
    percentiles = np.percentile(response, PERCENTILES) if len(response) else response
    return Verdict(overall, by_priority, unit_busy, unit_calls, street_chance, histogram, percentiles, count)


def judge(table: Floats, model: CallModel, minutes: float) -> Verdict | None:
    """None for a fleet that cannot keep up. `minutes` only scales the histogram."""
    snapshots = int(np.clip(_SNAPSHOT_WORK / len(table), *_SNAPSHOTS))
    for count in _CALLS:
        calls = draw_calls(model, count, np.random.default_rng(JUDGING_SEED))
        run = simulate(table, calls, snapshots=snapshots)
        if is_overloaded(table, model, run):
            return None
        low, high = _interval(in_time(calls, run.answers))
        if high - low <= 2 * _WIDEST_MARGIN:
            break
    return _verdict(table, model, minutes, calls, run)
