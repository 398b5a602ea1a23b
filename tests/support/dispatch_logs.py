"""A synthetic dispatch log on the grid town, made by a plain simulation with known rates, delays and speeds."""

import numpy as np
import pandas as pd

from support.towns import ORIGIN, point_layer

POSTS = np.array([(200, 200), (1200, 400), (600, 1200)])
START_MINUTES = 1.0
MINUTES_PER_KM = 2.0
DELAYS = {"A": 1.0, "B": 3.0}
SERVICE_MINUTES = 20.0
MONDAY = pd.Timestamp("2024-01-15")


def post_layer():
    return point_layer(POSTS, floor=[3, 1, 2], station=[1, 2, 3])


def clock(minutes):
    return MONDAY + pd.to_timedelta(np.round(np.asarray(minutes) * 60), "s")


def dispatch_log(per_hour=3.0, days=28, slow=1.0):
    """The nearest free engine goes, or else the next to be free. Drives of priority B take `slow` times as long."""
    random = np.random.default_rng(2)
    times = np.sort(random.uniform(0, days * 1440, round(per_hour * 24 * days)))
    free_at = np.zeros(len(POSTS))
    rows = []
    for call, time in enumerate(times, 1):
        place = 200 * random.integers((7, 8)) + (100, 0)  # the middle of a segment
        priority = "A" if random.random() < 0.4 else "B"
        km = (np.abs(POSTS - place).sum(axis=1) - 100) / 1000  # to its nearer end
        unit = np.lexsort((km, np.maximum(free_at, time)))[0]
        sent = max(free_at[unit], time)
        rolled = sent + DELAYS[priority]
        pace = random.lognormal(0, 0.15) * (slow if priority == "B" else 1)
        arrived = rolled + (START_MINUTES + MINUTES_PER_KM * km[unit]) * pace
        free_at[unit] = arrived + random.exponential(SERVICE_MINUTES)
        rows.append((call, f"E{unit + 1:02}", priority, time, sent, rolled, arrived, free_at[unit], *(ORIGIN + place)))
    stages = ["received", "dispatched", "en_route", "arrived", "cleared"]
    log = pd.DataFrame(rows, columns=["call", "unit", "priority", *stages, "x", "y"])
    return log.assign(**{stage: clock(log[stage]) for stage in stages})
