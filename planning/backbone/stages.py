"""What each stage of the work costs and joins, counted from the start."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..catalogue.language import tr
from ..results.charts import curve_chart
from ..results.result import Chart, Layer
from .design import Design
from .wishes import Wishes


def stage_layer(stages: Sequence[Design], wishes: Wishes) -> Layer:
    aliases = {
        "stage": tr("Stage"),
        "cost": tr("Cost so far"),
        "length_m": tr("Length so far (m)"),
        "joined": tr("Terminals joined"),
        "value": tr("Value joined"),
    }
    rows = [
        (number, stage.cost, stage.metres, int(stage.joined.sum()), wishes.value[stage.joined].sum())
        for number, stage in enumerate(stages, 1)
    ]
    frame = pd.DataFrame(rows, columns=list(aliases)).round(2)
    return Layer("stages", tr("Stages"), frame, aliases=aliases, in_report=True)


def stage_chart(stages: Sequence[Design], wishes: Wishes) -> Chart:
    costs = [0.0, *(float(np.round(stage.cost)) for stage in stages)]
    values = [0.0, *(float(wishes.value[stage.joined].sum()) for stage in stages)]
    filled = [False, *(True for _ in stages)]
    return curve_chart(
        tr("Value against budget, stage by stage"), costs, values, filled, tr("Budget"), tr("Value joined")
    )
