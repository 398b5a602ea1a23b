"""What the police tool takes from a result of the tool `calls`."""

from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...solvers.response import Curve, Priority
from ..calls.fitted import Fitted, fitted_of
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.police import POLICE
from ..entry.monitor import Monitor
from ..opening.journal import reading_of
from ..opening.reading import split_source
from ..points import Placed, place_table
from ..results.geopackage import read_result
from ..streets.network import Network
from ..tables import Table
from .call_rates import Rate
from .case import Case
from .priorities import Level, listed_minutes

_LEAST_KM = 0.01  # where even setting out takes longer than the response time


class Log(NamedTuple):
    fitted: Fitted
    calls: Placed

    @property
    def rate(self) -> Rate:
        """Of the calls on these streets, which may be a part of the log's."""
        share = len(self.calls) / (len(self.calls) + len(self.calls.rejected.frame))
        source = tr("The calls, and their rates and times, are those fitted in {file}.", file=self.calls.table.file)
        return Rate(self.fitted.per_hour * share, np.array(self.fitted.week), source)

    def levels(self, options: Options) -> list[Level]:
        names = [kind.name for kind in self.fitted.priorities]
        minutes = listed_minutes(names, options) or dict.fromkeys(names, float(options["minutes"]))
        texts = self.calls.table.texts("priority")
        shares = {kind.name: kind.share for kind in self.fitted.priorities}
        levels = []
        for name, limit in minutes.items():
            rows = (texts == name) | (len(names) == 1)
            levels.append(Level(name, limit, rows, shares[name] * len(rows) / max(int(rows.sum()), 1)))
        return levels

    def timed(self, name: str, priority: Priority) -> Priority:
        """With the fitted delays, service times and pace. A delay that the user gave is added."""
        kind = next(kind for kind in self.fitted.priorities if kind.name == name)
        priority = priority._replace(delays=priority.delays + kind.delays, pace=kind.pace)
        if kind.services is None:
            return priority
        return priority._replace(service=float(np.mean(kind.services)), services=np.array(kind.services))


def read_log(network: Network, options: Options, monitor: Monitor) -> Log | None:
    if options["calls"] is None:
        return None
    path = Path(split_source(options["calls"])[0])
    result = read_result(path)
    fitted = fitted_of(result, path.name)
    frame = result["calls"].set_axis(range(1, len(result["calls"]) + 1))
    table = Table(frame, path.name, reading=reading_of("calls"))
    table.reading.rows = len(table)
    if fitted.travel is None:
        monitor.warn(tr("{file} has no fitted travel times, so the fleet's speeds are used.", file=path.name))
    given_service = options["service_minutes"] != POLICE.parameter("service_minutes").default
    if given_service and fitted.priorities[0].services is not None:
        monitor.warn(tr("{file} has its own times on scene, so {option:service_minutes} was not used.", file=path.name))
    calls = place_table(network, table, "calls", monitor, usable=network.must_cover, limit=options["snap_distance"])
    return Log(fitted, calls)


def with_fitted_travel(case: Case, fitted: Fitted) -> Case:
    """The first motorised type drives as the log's units did, and the others keep their speed relative to it.

    Its steady speed becomes the one that covers the same streets in the response time.
    """
    speeds = [kind.speed for kind in case.reach.types if kind.motorised]
    if fitted.travel is None or not speeds:
        return case
    km = np.array(fitted.travel.km)
    minutes = np.array(fitted.travel.minutes)
    covered_km = max(float(Curve(minutes, km)(np.array(case.reach.minutes))), _LEAST_KM)
    speed = covered_km / case.reach.minutes * 60
    types = tuple(
        kind._replace(speed=kind.speed * speed / speeds[0]) if kind.motorised else kind for kind in case.reach.types
    )
    streets = case.streets._replace(speed=np.full(len(case.counted), np.inf))  # the fit already holds their effect
    return replace(case, reach=case.reach._replace(types=types), streets=streets, curve=Curve(km / speed * 60, minutes))
