"""From the beats tool's options to its result."""

from typing import Any

import geopandas
import shapely

from ...solvers.districting import METHODS, Division
from ...solvers.districting.centres import with_best_centres
from ...solvers.search import Settings, Watch
from ..catalogue.language import tr
from ..catalogue.options import Options
from ..catalogue.presentations.declaring import HUNDREDTHS
from ..entry.going_on import resumable, whole_numbers
from ..entry.headline import Headline
from ..entry.monitor import Monitor, search_settings
from ..points import point_figures, rejected_layers
from ..results.result import Result, search_figures
from . import summary
from .assessment import Assessment, assess, changed_share
from .case import Case, load_case
from .causes import causes
from .layers import CENTRE, load_chart
from .polygons import read_shapes
from .today import name_beats
from .views import map_layers


def _score(today: Assessment, settings: Settings, monitor: Monitor) -> Result:
    for text in (*summary.score_warnings(today), *summary.unreached_warnings(today)):
        monitor.warn(text)
    figures = {**summary.division_figures(today), "bound": None, "seed": settings.seed, "seconds": 0.0, "iterations": 0}
    return Result("beats", figures, summary.division_summary(today), map_layers(today, None), [load_chart(today, None)])


def _plan(case: Case, today: Assessment | None, study_area: Any, options: Options, monitor: Monitor) -> Result:
    network = case.pieces.network
    settings = search_settings(options)

    def preview(division: Division) -> geopandas.GeoDataFrame:
        return geopandas.GeoDataFrame(geometry=network.junction_points(division.centres))

    monitor.begin_search(tr("Searching"))
    headline = Headline(tr("Mean travel (minutes)"), HUNDREDTHS, scale=1 / case.problem.load.sum())
    search = resumable(METHODS[options["method"]], lambda lists: Division(*map(whole_numbers, lists)))
    outcome = search(case.problem, settings, monitor.watch(preview, {"": CENTRE}, headline))
    monitor.stage(tr("Drawing the beats"))
    division = outcome.solution
    names = name_beats(division.beat, network.junction_xy[division.centres, 1], case.loads.amounts, case.today)
    plan = assess(case, division, names, study_area)
    reasons = causes(plan)
    for text in (*reasons.values(), *summary.unreached_warnings(plan)):
        monitor.warn(text)
    figures = {**search_figures(outcome, settings.seed), **summary.division_figures(plan), "causes": list(reasons)}
    sentences = summary.division_summary(plan)
    if today is not None:
        figures |= {"today": summary.division_figures(today), "changed_share": changed_share(today, plan)}
        sentences += summary.comparison_summary(today, plan)
    sentences += summary.bound_summary(plan, outcome.bound)
    return Result("beats", figures, sentences, map_layers(plan, today), [load_chart(plan, today)])


def run(options: Options, monitor: Monitor) -> Result:
    case = load_case(options, monitor)
    network = case.pieces.network
    settings = search_settings(options)
    study_area = None
    if options["study_area"] is not None:
        study_area = shapely.union_all(read_shapes(options["study_area"], ("Polygon",), network.ground)[1])
    today = None
    if case.today is not None:
        monitor.begin(tr("Scoring today's beats"))
        division = with_best_centres(case.problem, case.today.beat, settings.threads, Watch(stop=monitor.stop))
        monitor.check()
        today = assess(case, division, case.today.names, study_area)
        for text in summary.unassigned_warnings(today):
            monitor.warn(text)
    if today is not None and options["question"] == "score":
        result = _score(today, settings, monitor)
    else:
        result = _plan(case, today, study_area, options, monitor)
    result.figures |= point_figures(case.loads.points)
    result.layers += [*rejected_layers(case.loads.points), *network.notes]
    result.credits = network.credits
    return result
