"""Renewal: the planted stretches that it finds, its limits, and its money."""

from dataclasses import replace
from functools import cache
from itertools import combinations, pairwise

import numpy as np
import pytest

from models.planning.renewal.choosing import BOTH_RAILS, JobTariff, choose_jobs
from models.planning.renewal.prospects import JobOutlook, Yearly
from models.planning.renewal.valuing import value_by_year
from models.records import Relays
from scenarios.core.faults import InputError, parse
from scenarios.plan.make import make_plan
from scenarios.renewal.make import make_renewal
from scenarios.renewal.schema import RenewalRequest
from tests.asking import codes
from tests.decisions.__main__ import renewal_shares
from tests.decisions.planted import CELL_MILES, PatchyRailroad, source_of
from tests.following.railroad import START


@cache
def patchy():
    railroad = PatchyRailroad(12, 3)
    return railroad, railroad.past()


def renewal(records=None, **asked):
    return make_renewal(parse(RenewalRequest, asked), source_of(records or patchy()[1]))


def test_it_avoids_most_of_what_the_truth_would_and_more_than_counting_defects():
    ours, by_count, claimed = np.mean([renewal_shares(seed) for seed in range(2)], axis=0)
    assert ours >= 0.85
    assert ours > by_count
    assert 0.7 < claimed < 1.4  # the truth's curves are not the model's


def test_bad_luck_is_not_chased():
    ours, by_count, claimed = renewal_shares(0, (1, 1), 0)
    assert ours > max(by_count, 0.9)
    assert 0.8 < claimed < 1.25


@pytest.mark.parametrize("limit", [{"miles": 7.3}, {"budget_usd": 2_000_000}])
def test_jobs_keep_to_the_limit_and_the_shortest_job_and_come_best_first(limit):
    found = renewal(**limit, shortest_job_miles=0.8)
    used, most = (found.totals.miles, 7.3) if "miles" in limit else (found.totals.cost_usd, 2e6)
    assert 0.95 * most <= used <= most + 1e-6
    for job in found.stretches:
        assert job.to_mp - job.from_mp == pytest.approx(job.miles)
        assert job.miles >= 0.8
        assert job.cost_usd == pytest.approx(15_000 + 180_000 * job.miles * (1 + (job.rail == "both")))
        assert job.breaks_avoided.low < job.breaks_avoided.mean < job.breaks_avoided.high
    for one, other in combinations(found.stretches, 2):
        assert one.segment_id != other.segment_id or one.to_mp <= other.from_mp or other.to_mp <= one.from_mp
    merits = [job.breaks_avoided.mean / (job.miles if "miles" in limit else job.cost_usd) for job in found.stretches]
    assert all(one >= other for one, other in pairwise(merits))


def test_replacing_everything_for_a_year_avoids_nearly_the_plans_steady_breaks():
    plan = make_plan(patchy()[1], source_of(None).as_of)
    found = renewal(miles=1000, horizon_years=1, job_start_usd=0)
    assert found.totals.miles == pytest.approx(plan.totals.track_miles, rel=0.005)
    assert 0.9 < found.totals.breaks_avoided.mean / plan.totals.practice.breaks < 1  # new rail has a few of its own
    assert "limit_not_used" in codes(found.model_dump())


def test_a_stretch_that_is_bad_on_one_rail_gets_only_that_rail():
    railroad, records = patchy()
    defects = records.defects
    cells = zip(defects.line, defects.milepost, strict=True)
    factors = np.array(
        [(own := railroad.factors[int(line[1:])])[min(int(mp / CELL_MILES), len(own) - 1)] for line, mp in cells]
    )
    is_south = np.random.default_rng(0).random(len(factors)) < 0.5 / factors
    sided = replace(records, defects=replace(defects, rail=np.where(is_south, "south", "north").astype(object)))
    assert {job.rail for job in renewal(sided, budget_usd=500_000).stretches} == {"north"}


def test_rail_that_has_just_been_relaid_is_not_chosen_again():
    best = renewal(miles=3).stretches[0]
    relay = Relays.of(line=best.line, track="1", from_mp=best.from_mp - 0.3, to_mp=best.to_mp + 0.3, date=START - 2)
    for job in renewal(replace(patchy()[1], relays=relay), miles=3).stretches:
        assert job.segment_id != best.segment_id or job.to_mp <= best.from_mp or best.to_mp <= job.from_mp


def test_whole_mileposts_do_not_pass_for_bad_spots():
    records = PatchyRailroad(12, 3, share=0).past()
    rounded = replace(records, defects=replace(records.defects, milepost=np.floor(records.defects.milepost)))
    exact, coarse = (
        renewal(each, miles=5, shortest_job_miles=0.1).totals.breaks_avoided.mean for each in (records, rounded)
    )
    assert coarse < 1.25 * exact


def test_the_best_year_is_when_a_years_saving_first_pays_the_interest():
    old = Yearly(*np.tile(10.0 * np.arange(40), (3, 1)))
    values = value_by_year(JobOutlook(old, Yearly(*np.zeros((3, 40))), 0), 1000, 0.05)
    assert values.argmax() == 5  # 50 saved at mid-year against 5% of 1,000 at its end
    assert values[0] == pytest.approx(sum(10 * year / 1.05 ** (year + 0.5) for year in range(40)) - 1000)


def test_cheap_rail_pays_at_once_and_dear_rail_never():
    cheap = renewal(miles=2, rail_mile_usd=1000, salvage_mile_usd=0, job_start_usd=0)
    assert {job.best_year for job in cheap.stretches} == {2020}
    assert cheap.same_money_in_tests.spent_usd == pytest.approx(cheap.totals.cost_usd, rel=0.05)
    dear = renewal(miles=2, rail_mile_usd=5e7)
    assert {job.best_year for job in dear.stretches} == {None}
    assert dear.same_money_in_tests.spent_usd < dear.totals.cost_usd
    assert "would pay in no year" in dear.warnings[0].message


def test_the_choice_is_near_the_best_of_all_choices():
    rng, tariff, shares = np.random.default_rng(1), JobTariff(1, 1, 0), []
    for _ in range(20):
        gains = np.tile(rng.gamma(1, 1, 14), (2, 1))
        [jobs] = choose_jobs([gains], [np.arange(15.0)], 2, limit=6, used=tariff, weighed=JobTariff(0.85, 1, 0))
        assert {job.rails for job in jobs} == {BOTH_RAILS}
        lawful = (cells for cells in combinations(range(14), 6) if all({at - 1, at + 1} & {*cells} for at in cells))
        best = max(gains[0, list(cells)].sum() for cells in lawful)
        shares.append(sum(gains[0, job.start : job.stop].sum() for job in jobs) / best)
    assert max(shares) <= 1 + 1e-9
    assert np.mean(shares) > 0.95


@pytest.mark.parametrize(
    ("asked", "pointer"),
    [
        ({}, "/miles"),
        ({"miles": 5, "budget_usd": 1e6}, "/budget_usd"),
        ({"miles": 0.2}, "/miles"),
        ({"budget_usd": 1000}, "/budget_usd"),
        ({"miles": 5, "salvage_mile_usd": 200_000}, "/salvage_mile_usd"),
    ],
)
def test_a_request_that_allows_no_job_is_refused(asked, pointer):
    with pytest.raises(InputError) as refused:
        parse(RenewalRequest, asked)
    assert refused.value.faults[0].pointer == pointer
