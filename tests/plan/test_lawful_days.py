"""The quick check that passes over short intervals must never pass over a breach."""

import random

import pytest

from models.days import FIRST_DAY, LAST_DAY
from models.planning.lawful_days import LawfulDays
from models.rules.fra213.book import SearchRule
from models.rules.fra213.searches import BookRequirement
from models.track.traffic import Odometer, StretchTraffic

START = 18_000
LIMITS = {
    "max_interval_mgt": [1, 15, 30],
    "max_interval_days": [30, 370],
    "max_interval_months": [1, 6, 18],
    "each_calendar_year": [True],
    "whichever_is": ["longer"],
    "never_over_years": [1, 5],
    "earlier_max_interval_mgt": [10, 40],
}


def any_odometer(draw):
    days, mgt = [FIRST_DAY, *range(START, START + 1200, 30), LAST_DAY], [0.0]
    usual = draw.choice([0, 0.01, 0.1, 0.5])
    for at in range(1, len(days)):
        mgt.append(mgt[-1] + (days[at] - days[at - 1]) * usual * draw.choice([1] * 12 + [0, 0.5, 3]))
    return Odometer(days, mgt)


def any_tonnage(draw):
    pieces = StretchTraffic([0, 5, 10], [any_odometer(draw), any_odometer(draw)], 0.1, None)
    return draw.choice([None, any_odometer(draw), pieces])


@pytest.mark.parametrize("seed", range(4))
def test_an_interval_is_exceeded_from_the_day_after_its_last_lawful_day(seed):
    draw, breaches = random.Random(seed), 0
    for _ in range(150):
        limits = {name: draw.choice(values) for name, values in LIMITS.items() if draw.random() < 0.5}
        rule = BookRequirement(SearchRule("a rule", ("4",), **limits), START + 400)
        lawful = LawfulDays(rule, any_tonnage(draw))
        starts = [day for day in draw.sample(range(START - 100, START + 1000), 30) if lawful[day] < LAST_DAY]
        assert lawful.exceeded(starts, [lawful[day] for day in starts]) == []
        assert lawful.exceeded(starts, [lawful[day] + 1 for day in starts]) == list(range(len(starts))), limits
        breaches += len(starts)
    assert breaches > 2000


def test_the_lawful_day_of_a_short_interval_is_not_worked_out():
    rule = BookRequirement(SearchRule("a rule", ("4",), max_interval_mgt=30, max_interval_days=370), None)
    lawful = LawfulDays(rule, Odometer([0, 10_000], [0.0, 1000.0]))
    assert lawful.exceeded([100, 1000, 2000], [350, 1300, 2301]) == [2]
    assert 100 not in lawful
