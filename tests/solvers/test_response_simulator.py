import numpy as np
import pytest

from support.naive_police import CAR, FOOT, minutes_to_segments
from support.naive_response import erlang_c, erlang_in_time, hypercube, naive_answers, plain_model
from support.towns import random_streets
from tabuleiro.solvers.response import CallModel, Duty, Priority, Travel, draw_calls, judge, simulate

HAIR = 1e-6  # minutes: they set an order of preference, and take no time to speak of


def no_travel(units):
    return np.zeros((1, units), np.float32)


def preferences(orders):
    return (np.argsort(orders, axis=1) * HAIR).astype(np.float32)


@pytest.mark.parametrize("seed", range(10))
def test_each_call_gets_the_unit_and_the_wait_of_a_plain_list_of_events(seed):
    random = np.random.default_rng(seed)
    table = np.where(random.random((6, 4)) < 0.3, np.inf, random.random((6, 4)) * 10).astype(np.float32)
    kinds = tuple(Priority(random.random(6), 8.0, service) for service in (10.0, 20.0, 40.0))
    calls = draw_calls(CallModel(6.0, kinds, scatter=np.array([0.5, 1.0, 2.0])), 600, random)
    answers = simulate(table, calls).answers
    units, waits = zip(*naive_answers(table, calls))
    assert answers.unit.tolist() == list(units)
    assert answers.wait == pytest.approx(waits, abs=1e-4)
    assert np.count_nonzero(waits) > 30


@pytest.mark.parametrize(("units", "per_hour"), [(1, 1.0), (5, 7.0), (30, 48.0)])
def test_with_no_travel_it_is_erlang_c(units, per_hour):
    service = judge(no_travel(units), plain_model([1], per_hour), 4.0).overall
    load = per_hour / 2
    assert service.wait_share == pytest.approx(erlang_c(units, load), abs=0.006)
    assert service.busy_share == pytest.approx(load / units, abs=0.003)
    assert service.mean_response_minutes == pytest.approx(erlang_c(units, load) * 30 / (units - load), rel=0.06)
    low, high = service.on_time_interval
    assert low - 0.001 < erlang_in_time(units, per_hour, 30, 4) < high + 0.001 < low + 0.015


def test_priorities_wait_as_cobham_says():
    shares = np.array([0.2, 0.3, 0.5])
    model = CallModel(6.0, tuple(Priority(np.array([share]), 4.0, 30.0) for share in shares))
    used = np.append(0, np.cumsum(shares)) * 3 / 4
    waits = erlang_c(4, 3) * 30 / 4 / ((1 - used[:-1]) * (1 - used[1:]))
    verdict = judge(no_travel(4), model, 4.0)
    assert [service.mean_response_minutes for service in verdict.by_priority] == pytest.approx(waits, rel=0.04)
    assert [service.calls_share for service in verdict.by_priority] == pytest.approx(shares, abs=0.001)


def test_larson_and_odonis_example():
    rates = [0.5, 0.25, 0.35, 0.4]
    orders = [(0, 1, 2), (0, 2, 1), (1, 0, 2), (2, 0, 1)]
    published = [0.5574, 0.4734, 0.4693, 0.2368]
    assert np.append(*hypercube(rates, orders)) == pytest.approx(published, abs=1e-4)
    verdict = judge(preferences(orders), plain_model(rates, sum(rates), service=60.0), 4.0)
    assert [*verdict.unit_busy, verdict.overall.wait_share] == pytest.approx(published, abs=0.004)
    assert verdict.unit_calls == pytest.approx(published[:3], abs=0.004)


@pytest.mark.parametrize("seed", range(2))
def test_it_matches_the_exact_hypercube(seed):
    random = np.random.default_rng(seed)
    rates = random.dirichlet(np.ones(7)) * 3
    orders = [random.permutation(5) for _ in rates]
    verdict = judge(preferences(orders), plain_model(rates, 3.0, service=60.0), 4.0)
    exact = np.append(*hypercube(rates, orders))
    assert [*verdict.unit_busy, verdict.overall.wait_share] == pytest.approx(exact, abs=0.005)


@pytest.mark.parametrize("seed", range(4))
def test_at_a_very_low_rate_it_is_plain_coverage(seed):
    streets = random_streets(seed)
    car, walker = (minutes_to_segments(streets, kind, post) for kind, post in ((CAR, 2), (FOOT, 7)))
    table = Travel(streets, (CAR, FOOT), 4.0).table(np.array([0, 1]), np.array([2, 7]))
    assert table == pytest.approx(np.column_stack([car, np.where(walker <= 8 + 1e-9, walker, np.inf)]))
    weights = np.random.default_rng(seed).random(len(car))
    covered = np.minimum(car, walker) <= 4 + 1e-9
    verdict = judge(table, plain_model(weights, 1e-5), 4.0)
    assert verdict.overall.on_time_share == pytest.approx(weights @ covered / weights.sum(), abs=0.001)
    assert verdict.overall.unreachable_share == pytest.approx(
        np.average(np.isinf(table).all(1), None, weights), abs=1e-3
    )
    assert verdict.street_chance == pytest.approx(covered.astype(float), abs=0.001)


def test_a_fleet_on_foot_alone_is_sent_any_distance():
    streets = random_streets(0)
    table = Travel(streets, (CAR, FOOT), 4.0).table(np.array([1]), np.array([7]))
    assert table[:, 0] == pytest.approx(minutes_to_segments(streets, FOOT, 7))
    assert table[np.isfinite(table)].max() > 8


def test_the_streets_chances_add_up_to_the_share_in_time():
    random = np.random.default_rng(1)
    table = (random.random((40, 5)) * 9).astype(np.float32)
    weights = random.random(40)
    model = CallModel(5.0, (Priority(weights, 5.0, 30.0, delays=np.array([0.0, 1.5])),))
    verdict = judge(table, model, 5.0)
    assert np.average(verdict.street_chance, None, weights) == pytest.approx(verdict.overall.on_time_share, abs=0.012)


@pytest.mark.parametrize(("per_hour", "keeps_up"), [(7.0, True), (7.6, False), (100.0, False)])
def test_a_queue_that_grows_for_ever_gets_no_figures(per_hour, keeps_up):
    """With their trips, five units clear 7.5 calls an hour."""
    verdict = judge(no_travel(5) + 10, plain_model([1], per_hour), 4.0)
    assert (verdict is not None) == keeps_up


def test_calls_follow_the_weeks_pattern():
    model = CallModel(10.0, plain_model([1], 0).priorities, week=np.array([1.0, 0.0, 3.0]))
    hours = draw_calls(model, 100_000, np.random.default_rng(0)).time // 60
    assert np.bincount(hours.astype(int) % 3) / 100_000 == pytest.approx([0.25, 0, 0.75], abs=0.005)
    assert hours[-1] == pytest.approx(10_000, rel=0.01)


def test_a_waiting_call_goes_to_a_unit_as_it_comes_on_duty():
    calls = draw_calls(plain_model([1], 1), 3, np.random.default_rng(0))
    calls = calls._replace(time=np.array([1.0, 2.0, 70.0]), service=np.array([100.0, 5.0, 5.0]))
    duty = Duty(np.array([0.0, 60.0]), np.array([0, 1]), np.array([1, 2]))
    answers = simulate(np.array([[1, 2, 3]], np.float32), calls, duty).answers
    assert [column.tolist() for column in answers] == [[0, 1, 1], [0, 58, 0], [1, 3, 3]]
