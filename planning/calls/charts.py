"""The charts of a study."""

from collections.abc import Iterator

import numpy as np

from ..catalogue.language import tr
from ..results.charts import bar_chart, curve_chart
from ..results.heat_chart import week_chart
from ..results.result import Chart
from .layers import hour_rows
from .study import Study
from .wording import compared_groups

_STEPS = np.linspace(0, 3, 13)  # times the response time


def study_charts(study: Study) -> Iterator[Chart]:
    if groups := compared_groups(study):
        series = {
            tr("Observed"): [100 * (shares.observed or 0.0) for shares in groups.values()],
            tr("Modelled"): [100 * (shares.modelled or 0.0) for shares in groups.values()],
        }
        across = tr("The last third of the calls, with a model of the earlier ones") if study.test else ""
        yield Chart(tr("Model beside reality"), bar_chart(list(groups), series, across, tr("In time (%)")))
    rates = hour_rows(study)["observed_per_hour"].to_numpy()
    yield Chart(tr("Calls by hour and weekday"), week_chart(rates, tr("Calls an hour")))
    response = study.whole.calls["response"].dropna().to_numpy()
    if len(response):
        minutes = study.case.minutes * _STEPS
        shares = [100 * (response <= limit).mean() for limit in minutes]
        labels = tr("Minutes after the call"), tr("Calls reached (%)")
        yield curve_chart(tr("How soon calls were reached"), minutes.tolist(), shares, (_STEPS <= 1).tolist(), *labels)
