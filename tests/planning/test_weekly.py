"""The period and the weekly rates of a record, and the order of its priorities."""

import datetime

import numpy as np
import pytest

from tabuleiro.planning.tables.urgency import urgency_order
from tabuleiro.planning.tables.weekly import weekly_rates

MONDAY = datetime.date(2024, 1, 1).toordinal() * 1440.0


def events(rates, start=MONDAY):
    random = np.random.default_rng(1)
    hours = np.repeat(np.arange(len(rates)), random.poisson(rates))
    return start + 60 * (hours + random.random(len(hours)))


def test_a_busy_friday_night_is_found():
    week = np.tile(20 + 10 * np.sin(np.arange(24) / 24 * 2 * np.pi), 7)
    week[4 * 24 + 20 : 5 * 24] *= 3
    rates = weekly_rates(events(np.tile(week, 52)))
    assert rates.weekly
    assert rates.week == pytest.approx(week, rel=0.15)


def test_stray_dates_and_a_late_start_do_not_thin_the_rate():
    strays = MONDAY + 60 * np.array([-5000, -30, -29, -3, 1, 2, 5, 900])
    rates = weekly_rates(np.append(strays, events(np.full(48, 50), MONDAY + 8 * 60)))
    assert (len(rates.hours), rates.weekly, (~rates.inside).sum()) == (48, False, len(strays))
    assert rates.per_hour == pytest.approx(50, rel=0.05)


@pytest.mark.parametrize(
    ("rates", "per_hour"),
    [
        (np.repeat([10, 0, 10], 720), 10),  # a missing month
        (np.tile(np.repeat([7, 0], [120, 48]), 30), 5),  # closed at weekends
        (np.full(40_000, 0.02), 0.02),  # a village
    ],
)
def test_a_hole_is_told_from_a_quiet_spell(rates, per_hour):
    assert weekly_rates(events(rates)).per_hour == pytest.approx(per_hour, rel=0.07)


@pytest.mark.parametrize(
    ("waits", "order"),
    [
        (None, ["P2", "P10"]),
        (None, ["Emergency", "Alta", "baixa", "Non-emergency"]),
        ({"A": (5, 9), "B": (4.9, 9)}, ["A", "B"]),
        ({"3": (5, 90), "2": (9, 50)}, ["3", "2", "1"]),
        ({"theft": (30, 9), "fire": (5, 9)}, ["fire", "theft"]),
    ],
)
def test_the_most_urgent_comes_first(waits, order):
    assert urgency_order(order[::-1], waits) == order
