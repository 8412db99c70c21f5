"""The quick ways of following a segment's relays give the same results as the plain ones, on seeded random segments."""

import math
import random
from itertools import pairwise

import pytest

from models.days import FIRST_DAY, LAST_DAY
from models.planning.late_stretches import LateStretch, days_on_long_stretches, merged
from models.planning.untested import LateDays, UntestedTime
from models.track.history import Period
from models.track.pieces import Piece, adjoining, pieces_of
from models.track.rail_age import RelaidDefects, rails_on
from models.track.relay_index import Relay
from models.track.spans import first_on_any_stretch
from models.track.traffic import Odometer
from tests.oracles import crowded_segment as plain
from tests.plan.building import WHOLE, plan, run

LIMITS, DAYS = (0, 3), 12
SIDES = ("left", "right", "both", "high", "unknown")


def generators(count=100):
    return map(random.Random, range(count))


def some_span(rng):
    start = rng.choice([0, *range(30)])
    return start / 10, min(start + rng.choice([0, 1, 1, 2, 9, 30]), 30) / 10


def some_relays(rng):
    spans = [some_span(rng) for _ in range(rng.choice([1, 5, 40]))]
    return sorted(
        Relay(rng.randrange(DAYS), *span, rng.choice(SIDES), rng.random(), span[1] - span[0]) for span in spans
    )


def test_each_rail_has_the_age_of_its_last_relay():
    odometer = Odometer([0, DAYS], [0, DAYS])
    for rng in generators():
        relays, day = some_relays(rng), rng.randrange(DAYS)
        shares = plain.shares_by_relay(LIMITS, [relay for relay in relays if relay.day <= day])
        rails = rails_on(day, LIMITS, -500, relays, odometer)
        assert [rail.share for rail in rails] == list(shares.values())
        assert [rail.new_at_mgt for rail in rails] == pytest.approx(
            [r.day - r.rail_age_mgt if r else -500 for r in shares]
        )


def test_a_defect_is_taken_out_by_the_first_relays_that_cover_it():
    for rng in generators():
        relays, mileposts = some_relays(rng), [math.nan, *(rng.randrange(31) / 10 for _ in range(20))]
        replaced = RelaidDefects(mileposts, LIMITS, relays)
        for milepost in mileposts:
            defect = rng.randrange(DAYS), milepost, rng.choice(("", *SIDES))
            assert replaced.relaid_on(*defect) == plain.relaid_on(*defect, LIMITS, relays)


def test_a_piece_is_renewed_once_both_its_rails_are():
    for rng in generators():
        relays = some_relays(rng)
        for piece in pieces_of(Period(0, FIRST_DAY, LAST_DAY, LIMITS, None, None, None, None, [], None, relays, [])):
            renewals, day = list(plain.renewals(piece, relays)), rng.randrange(-1, DAYS)
            assert piece.renewal_after(day) == next((each for each in renewals if each[1] > day), None)
            assert piece.last_renewal() == max((renewed for renewed, _ in renewals), default=None)


def test_the_first_day_on_any_stretch_is_the_best_of_all_stretches():
    for rng in generators(300):
        lengths = [rng.choice([0.01, 0.03, 0.05, 0.2]) for _ in range(rng.randint(1, 15))]
        days = [rng.randrange(DAYS) for _ in lengths]
        assert first_on_any_stretch(lengths, days, 0.1) == plain.first_on_any_stretch(lengths, days, 0.1)


def test_late_stretches_join_as_they_would_if_each_were_compared_with_all():
    for rng in generators(300):
        stretches = []
        for covered in range(rng.choice([3, 10, 40])):
            first = rng.randrange(40)
            days = first, first + rng.choice([0, 1, 5, 15])
            stretches.append(LateStretch(*some_span(rng), *days, rng.random() < 0.2, rng.random() < 0.7, covered, None))
        assert merged(stretches) == plain.merged(stretches)


def test_a_short_piece_counts_on_the_days_when_enough_track_beside_it_is_late():
    for rng in generators():
        edges = sorted(rng.sample(range(30), rng.randint(2, 12)))
        pieces = [
            Piece(start / 100, end / 100, None, at, None, [], [], []) for at, (start, end) in enumerate(pairwise(edges))
        ]
        late = [
            LateDays(rng.randrange(len(pieces)), *sorted(rng.choices(range(DAYS), k=2)), False, True, False, None, None)
            for _ in range(20)
        ]
        turns = days_on_long_stretches(pieces, late, 0.1)
        for day in range(DAYS + 1):
            groups = adjoining(sorted({each.piece for each in late if each.first_day <= day <= each.last_day}))
            long = [each for each in groups if edges[each.stop] - edges[each.start] > 10 or len(each) == len(pieces)]
            counting = [at for at, own in enumerate(turns) if sum(turn <= day for turn in own) % 2]
            assert counting == [at for group in long for at in group]


def test_passing_over_the_renewals_before_a_gap_changes_no_plan(monkeypatch):
    rng = random.Random(1)
    tests = [run("2021-03-01", 0, 20), run("2023-03-01", 0, 20, valid=0), run("2024-09-01", 10, 20)]
    relays = [
        WHOLE
        | dict(zip(("from_mp", "to_mp"), sorted(rng.sample(range(21), 2)), strict=True))
        | {"date": f"{rng.randint(2021, 2023)}-{rng.randint(1, 12):02}-15", "rail": rng.choice(SIDES[:3])}
        for _ in range(60)
    ]
    quick = plan("2025-02-01", tests=tests, relays=relays)
    monkeypatch.setattr(UntestedTime, "_newest_answering", lambda self, piece, wait, day, laid: laid)
    assert quick["violations"]
    assert quick == plan("2025-02-01", tests=tests, relays=relays)
