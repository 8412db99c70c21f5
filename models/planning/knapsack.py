"""The number of tests for each segment that does the least harm within a budget of test miles.

Harm is whatever the caller minimises: breaks or dollars. The result comes with a proven bound on the best possible.

This is a multiple-choice knapsack. Steps along each segment's convex hull, taken best first, give the Lagrangian
bound and an allocation within one step of it. Where that step matters, a dynamic programme searches the choices that
the bound cannot rule out, those off the hull too. Its effort is counted, never timed, so results repeat exactly.

`harm` has a row for each segment and a column for 1, 2, ... tests. It is infinite where that number is not allowed.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.numerics import TOLERANCE, Floats, Ints

PROMISED_GAP = 1e-3
_AIMED_GAP = 2e-4  # where a search stops, once it has proved too long to finish exactly
_ROUNDING = 1e-12  # relative

# Effort is counted in partial allocations examined.
_EXACT_EFFORT = 500_000
_EFFORT_OF_A_STAGE = 1000
_MOST_STATES = (1024, 16_384)  # in the first search, and in a second if the gap is still open
_MOST_AT_ONCE = 400_000  # states times choices, which bounds the working arrays


class Allocation(NamedTuple):
    """The tests a year for each segment, with a proven lower bound on the harm."""

    tests: Ints
    least_possible: float  # no allocation within the budget does less harm


class _Limits(NamedTuple):
    states: int
    effort: int


@dataclass(frozen=True)
class Hull:
    """Every step along the segments' lower convex hulls, in order of harm saved for each mile."""

    fewest_tests: Ints  # by segment
    least_harm: Floats
    segment: Ints  # by step
    tests: Ints  # after it
    miles: Floats
    saving: Floats

    def tests_after(self, steps: int | Ints) -> Ints:
        """Each segment's tests after the first `steps` steps, or after the steps listed."""
        taken = slice(steps) if isinstance(steps, int) else steps
        tests = self.fewest_tests.copy()
        np.maximum.at(tests, self.segment[taken], self.tests[taken])
        return tests

    def steps_within(self, spare_miles: float) -> int:
        """How many of the first steps fit within so many test miles."""
        return int(np.searchsorted(np.cumsum(self.miles), spare_miles, side="right"))


def with_rounding(budget_miles: float) -> float:
    """The budget plus an allowance for rounding, so that 0.1 + 0.2 miles fit a budget of 0.3."""
    return budget_miles * (1 + _ROUNDING) + TOLERANCE


def total_harm(harm: Floats, tests: Ints) -> float:
    """The sum over the segments of the harm at their numbers of tests."""
    return float(of_tests(harm, tests).sum())


def of_tests(table: Floats, tests: Ints) -> Floats:
    """Each segment's entry in a table at its number of tests."""
    return table[np.arange(len(tests)), tests - 1]


def gap(harm: float, least_possible: float) -> float:
    """The share of the harm that a better allocation might still remove."""
    return 1 - least_possible / harm if harm * (1 - 100 * _ROUNDING) > least_possible else 0.0


def convex_hull(harm: Floats, track_miles: Floats) -> Hull:
    """The lower convex hull of every segment's harm against its test miles. A step that saves nothing is left out."""
    fewest = np.isfinite(harm).argmax(axis=1) + 1
    rows, at, before = np.arange(len(harm)), fewest, np.full(len(harm), np.inf)
    steps = []
    while rows.size:
        added = np.arange(1, harm.shape[1] + 1) - at[:, None]
        savings = harm[rows, at - 1, None] - harm[rows]
        to = np.where(added > 0, savings / np.maximum(added, 1), -np.inf).argmax(axis=1) + 1
        saving = of_tests(savings, to)
        going = (to > at) & (saving > 0)
        rows, miles, at, saving = rows[going], ((to - at) * track_miles[rows])[going], to[going], saving[going]
        before = np.minimum(saving / miles, before[going])  # rounding must not put a segment's steps out of order
        steps.append((rows, at, miles, saving, before))
    segment, tests, miles, saving, per_mile = map(np.concatenate, zip(*steps, strict=True))
    order = np.argsort(-per_mile, kind="stable")
    return Hull(fewest, harm.min(axis=1), segment[order], tests[order], miles[order], saving[order])


def least_harm_within(harm: Floats, track_miles: Floats, budget_miles: float, hull: Hull) -> Allocation:
    """The allocation with the least harm within `budget_miles`, which must cover every segment's fewest tests."""
    budget = with_rounding(budget_miles)
    spare = max(0.0, budget - float(track_miles @ hull.fewest_tests))
    steps = hull.steps_within(spare)
    tests = hull.tests_after(steps)
    if steps == len(hull.miles):
        return Allocation(tests, total_harm(harm, tests))
    lagrangian = float(np.interp(spare, *_relaxed(hull, np.arange(len(hull.miles)), float(hull.least_harm.sum()))))

    # With miles priced at the first step left out, any allocation's harm is at least the bound plus its regrets.
    priced = harm + hull.saving[steps] / hull.miles[steps] * np.outer(track_miles, np.arange(1, harm.shape[1] + 1))
    regret = priced * (1 - _ROUNDING) - priced.min(axis=1, keepdims=True)
    regret[:, 1:][harm[:, 1:] >= np.minimum.accumulate(harm, axis=1)[:, :-1]] = np.inf  # fewer tests do as well

    least_possible, effort_left = lagrangian, _most_effort(len(harm))
    for most_states in _MOST_STATES:
        open_choices = regret <= total_harm(harm, tests) - lagrangian
        open_choices[np.arange(len(tests)), tests - 1] = True
        limits = _Limits(min(most_states, _MOST_AT_ONCE // harm.shape[1]), effort_left)
        (tests, proved), effort = _search(np.where(open_choices, harm, np.inf), track_miles, budget, tests, limits)
        least_possible, effort_left = max(least_possible, proved), effort_left - effort
        if gap(total_harm(harm, tests), least_possible) <= PROMISED_GAP / 2 or effort_left <= 0:
            break
    return Allocation(tests, least_possible)


def most_seconds(segments: int, choices: int) -> float:
    """The estimated run time in seconds of the hull, and of the searches if they use all their effort."""
    states = choices ** min(segments, 8)
    effort = min(_most_effort(segments), segments * (states + _EFFORT_OF_A_STAGE))
    return 1e-3 + choices * (60e-6 + segments * (0.4e-6 + 8e-9 * choices)) + 0.1e-6 * effort


def most_search_bytes(segments: int, choices: int) -> float:
    """The estimated memory in bytes of one stage's arrays, and of the states kept from earlier stages."""
    states = min(choices ** min(segments - 1, 8), _MOST_STATES[-1])
    return 100.0 * min(states * choices, _MOST_AT_ONCE) + min(4 * states * segments, 2 * _most_effort(segments))


def _most_effort(segments: int) -> int:
    return min(1_500_000 + 10_000 * segments, 100_000_000)


def _relaxed(hull: Hull, steps: Ints, least_harm: float) -> tuple[Floats, Floats]:
    """Miles spent and harm left after each of these steps. Summed from the far end, so that no harm stays exactly 0."""
    left = least_harm + np.append(np.cumsum(hull.saving[steps][::-1])[::-1], 0.0)
    return np.append(0.0, np.cumsum(hull.miles[steps])), left


def _search(
    harm: Floats, track_miles: Floats, budget_miles: float, best_tests: Ints, most: _Limits
) -> tuple[Allocation, int]:
    """Improves on `best_tests`, deciding one segment at a time, the weightiest first. Also gives its effort.

    A state is a choice for the segments decided so far. Hull steps of the others complete it, for a real allocation,
    and a part of the next step gives its bound. Its `hope` is the least harm of any state that was merged into it,
    so merging can loosen the bound but never falsify it.
    """
    hull = convex_hull(harm, track_miles)
    stake = of_tests(harm, hull.fewest_tests) - hull.least_harm
    core = np.argsort(-stake, kind="stable")[: np.count_nonzero(stake)]
    harm_after = np.append(np.cumsum(hull.least_harm[core][::-1])[::-1], 0.0)[1:]
    best = least_possible = total_harm(harm, best_tests)
    held = of_tests(harm, best_tests)

    spare = np.array([max(0.0, budget_miles - float(track_miles @ hull.fewest_tests))])
    done = hope = np.array([hull.least_harm[stake == 0].sum()])
    origin, steps, effort = float(done[0]), np.arange(len(hull.miles)), 0
    trail = []  # each stage's choices, and its states as indices into parents x choices
    found = None
    for stage, segment in enumerate(core):
        choices = np.flatnonzero(np.isfinite(harm[segment])) + 1
        spare = (spare[:, None] - (choices - choices[0]) * track_miles[segment]).ravel()
        done, hope = ((sums[:, None] + harm[segment, choices - 1]).ravel() for sums in (done, hope))
        origin += held[segment]
        steps = steps[hull.segment[steps] != segment]
        effort += _EFFORT_OF_A_STAGE + len(spare) + len(steps) // 4

        spent, left = _relaxed(hull, steps, harm_after[stage])
        fits = np.flatnonzero(spare >= 0)
        taken = np.searchsorted(spent, spare[fits], side="right") - 1
        completed = done[fits] + left[taken]
        if completed[leader := completed.argmin()] < best * (1 - _ROUNDING):
            best, found = float(completed[leader]), (stage, choices, int(fits[leader]), steps[: taken[leader]])

        bounds = hope[fits] + np.interp(spare[fits], spent, left)
        hopeful = bounds < best * (1 - (_ROUNDING if effort < _EXACT_EFFORT else _AIMED_GAP))
        hopeful &= effort < most.effort and stage < len(core) - 1
        least_possible = min(least_possible, bounds[~hopeful].min(initial=np.inf))
        if not hopeful.any():
            break
        states = fits[hopeful]
        states = states[np.lexsort((done[states], -spare[states].round(9)))]
        kept = _unbeaten(hope[states] - origin, best * _ROUNDING, most.states)
        hope, states = np.minimum.reduceat(hope[states], kept), states[kept]
        spare, done = spare[states], done[states]
        trail.append((choices, states.astype(np.int32)))

    if found:
        stage, choices, state, completion = found
        best_tests = hull.tests_after(completion)
        for earlier in range(stage, -1, -1):
            parent, choice = divmod(state, len(choices))
            best_tests[core[earlier]] = choices[choice]
            if earlier:
                choices, state = trail[earlier - 1][0], int(trail[earlier - 1][1][parent])
    return Allocation(best_tests, least_possible), effort


def _unbeaten(harm: Floats, finest: float, most_states: int) -> Ints:
    """Among states sorted by miles spent, those with less harm than all before them. Many are first rounded to a
    grid.
    """

    def on_grid(step: float) -> Ints:
        # Powers of two nest, so a state that is merged again and again stays in one cell.
        cells = np.rint(harm / math.ldexp(1.0, math.frexp(max(step, 1e-300))[1]))
        return np.flatnonzero(np.append(True, cells[1:] < np.minimum.accumulate(cells)[:-1]))

    kept = on_grid(finest)
    return kept if len(kept) <= most_states else on_grid(float(harm[0] - harm.min()) / most_states)
