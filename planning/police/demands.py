"""From the streets' weights, the incidents or a log's calls to what a plan must serve."""

import datetime
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property

import numpy as np

from ...solvers.arrays import Flags, Floats
from ...solvers.errors import InputError
from ...solvers.response import CallModel, Priority
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.police_calls import has_calls
from ..catalogue.rosters import DAY_HOURS
from ..catalogue.shifts import Shift
from ..entry.monitor import Monitor
from ..points import Placed
from ..tables.dating import row_moments
from ..tables.times import Moments
from .call_rates import Rate, dated_rate, event_minutes, time_shares, week_shape
from .case import Case, Demand, HoldOut
from .incidents import incident_weights
from .logged_calls import Log
from .priorities import Level, incident_levels
from .shift_rows import incidents_by_shift
from .workload import Workload

_FEWEST_TO_HOLD_OUT = 30  # the later third of fewer says nothing
_EARLIER_SHARE = 2 / 3


class Demands:
    """Makes the demand of all the incidents, or of each shift's. With a log, its calls are the incidents."""

    def __init__(
        self, case: Case, incidents: Placed | None, log: Log | None, options: Options, monitor: Monitor
    ) -> None:
        self._case = case
        self._incidents = incidents
        self._log = log
        self._options = options
        self._monitor = monitor

    @cached_property
    def _counted(self) -> Flags:
        """The incidents that are on streets to cover."""
        return np.ones(0, np.bool_) if self._incidents is None else self._case.counted[self._incidents.segment]

    @cached_property
    def _moments(self) -> Moments | None:
        """Where only the test on later incidents needs dates, a table with bad ones just goes without it."""
        if self._incidents is None:
            return None
        table = self._incidents.table
        field = self._options["date_field"]
        needs_rate = has_calls(self._options) and self._options["calls_per_hour"] is None
        if field or needs_rate or self._options["question"] == "staffing":
            return row_moments(table, field)
        with suppress(InputError):
            return row_moments(table.unrecorded())
        return None

    @cached_property
    def _rate(self) -> Rate:
        given = self._options["calls_per_hour"]
        if self._log is not None:
            rate = self._log.rate
            return rate._replace(per_hour=given or rate.per_hour * self._counted.mean())
        moments = self._moments and Moments(*(column[self._counted] for column in self._moments))
        if given is None and self._incidents is not None:
            return dated_rate(moments, self._incidents.table.file, self._monitor)
        return Rate(given, week_shape(moments))

    @cached_property
    def _levels(self) -> list[Level]:
        if self._log is not None:
            return self._log.levels(self._options)
        if self._incidents is not None and self._options["priority_field"]:
            return incident_levels(self._incidents.table, self._options, self._monitor)
        return [Level("", self._options["minutes"], np.ones(len(self._counted), np.bool_))]

    def _recorded(self, rows: Flags) -> Floats:
        counted = self._case.counted
        if self._incidents is None:
            return self._case.network.weight * counted
        return np.bincount(self._incidents.segment[rows], self._incidents.weight[rows], len(counted)) * counted

    def _weights(self, rows: Flags) -> Floats:
        if self._incidents is None:
            return self._recorded(rows)
        weights = incident_weights(self._case.network, self._incidents.take(rows), self._options, self._monitor)
        return weights.total * self._case.counted

    def _workload(self, rows: Flags, rate: Rate, weights: Floats, *, as_recorded: bool = False) -> Workload:
        """A priority that has no incident among the rows is left out."""
        totals = {level.name: self._recorded(rows & level.rows).sum() for level in self._levels}
        levels = [level for level in self._levels if totals[level.name]] or self._levels[-1:]
        priorities = []
        for level in levels:
            own = weights
            if len(levels) > 1:
                own = self._recorded(rows & level.rows) if as_recorded else self._weights(rows & level.rows)
                own = own * totals[level.name] * level.calls_per_row / own.sum()
            delays = np.array([self._options["delay_minutes"]], np.float64)
            priority = Priority(own, level.minutes, self._options["service_minutes"], delays)
            priorities.append(priority if self._log is None else self._log.timed(level.name, priority))
        travel = self._log and self._log.fitted.travel
        model = CallModel(rate.per_hour, tuple(priorities), rate.week, np.array(travel.scatter) if travel else None)
        return Workload(model, tuple(level.name for level in levels), rate.source)

    def _demand(self, rows: Flags, rate: Rate | None, *, as_recorded: bool = False) -> Demand:
        weights = self._recorded(rows) if as_recorded else self._weights(rows)
        workload = rate and self._workload(rows, rate, weights, as_recorded=as_recorded)
        if self._incidents is None:
            return Demand(weights, by_length=not self._options["weight_field"], workload=workload)
        return Demand(weights, self._recorded(rows), workload=workload)

    def _hold_out(self, rows: Flags, rate: Rate | None) -> HoldOut | None:
        if self._options["question"] != "plan" or self._options["weight_field"] or self._moments is None:
            return None
        days = np.where(rows & self._counted, event_minutes(self._moments) // (60 * DAY_HOURS), np.nan)
        if np.isfinite(days).sum() < _FEWEST_TO_HOLD_OUT:
            return None
        cut = np.nanquantile(days, _EARLIER_SHARE, method="higher")
        earlier = days < cut
        later = days >= cut
        if not (self._recorded(earlier).any() and self._recorded(later).any()):
            return None
        return HoldOut(
            made_from=self._demand(earlier, rate),
            earlier=self._demand(earlier, rate, as_recorded=True),
            later=self._demand(later, rate, as_recorded=True),
            counts=(int(earlier.sum()), int(later.sum())),
            first_later_day=datetime.date.fromordinal(int(cut)),
        )

    def _with_hold_out(self, rows: Flags, rate: Rate | None) -> Demand:
        demand = self._demand(rows, rate)
        return demand._replace(hold_out=self._hold_out(rows, rate))

    def _check_weight(self, rows: Flags) -> None:
        spreads = self._options["base_weight"] or self._options["smoothing"] or self._options["weight_field"]
        if self._recorded(rows).any() or (self._incidents is not None and spreads and self._weights(rows).any()):
            return
        raise InputError(
            "No street to cover has any weight, so no plan is better than another. Check the weight field, the "
            "closed streets and the study area."
        )

    def whole(self) -> Demand:
        """Calls come at a steady rate, unless they are a log's or the question is about each hour."""
        rows = np.ones(len(self._counted), np.bool_)
        self._check_weight(rows)
        if not has_calls(self._options):
            return self._with_hold_out(rows, None)
        rate = self._rate
        if self._log is None and self._options["question"] != "staffing":
            rate = rate._replace(per_hour=rate.per_hour * DAY_HOURS / rate.hours_a_day, week=None)
        return self._with_hold_out(rows, rate)

    def _shift_rate(self, rows: Flags, time_share: float) -> Rate:
        share = max(int((rows & self._counted).sum()), 1) / self._counted.sum()
        source = self._rate.source or tr(
            "The {rate:,.3g} calls an hour are the day's average, and each shift has its share of the incidents.",
            rate=self._rate.per_hour,
        )
        return Rate(self._rate.per_hour * share / time_share, None, source)

    def by_shift(self, given: Sequence[Shift]) -> dict[Shift, tuple[Demand, int]]:
        """Each shift's demand, and its number of incidents. Without incidents there are no shifts."""
        if self._incidents is None:
            return {}
        self._check_weight(np.ones(len(self._counted), np.bool_))
        field = self._options["shift_field"] or ("received" if self._log else None)
        rows = incidents_by_shift(self._incidents.table, field, given, self._monitor)
        shares = time_shares(rows, self._moments, self._monitor) if has_calls(self._options) else {}
        demands = {}
        for shift, own in rows.items():
            demand = self._with_hold_out(own, self._shift_rate(own, shares[shift]) if shares else None)
            workload = demand.workload and demand.workload._replace(time_share=shares[shift])
            demands[shift] = (demand._replace(workload=workload), int(own.sum()))
        return demands
