"""A foot crack under a day's trains, after annexes A and B of INNOTRACK D4.2.2. It shares no code with the product.

The source gives no constants, so these are the ones that the validation report lists as assumed. Lengths are in metres.
"""

from collections import Counter
from functools import cache

import numpy as np
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

from tests.oracles.detail_fracture import cycles
from tests.oracles.fracture import beam_stress, foot_intensities, innotrack, threshold_at

# A vehicle is its length, the positions of its axles, and the tonnes on each.
LOCOMOTIVE = (21.4, (2, 4, 6, 15.4, 17.4, 19.4), 21.5)
WAGON = (14, (1.6, 3.4, 10.6, 12.4), 22.5)
COACH = (23, (2.2, 4.8, 18.2, 20.8), 13)
FREIGHT = (LOCOMOTIVE, *[WAGON] * 20)
TRAINS_A_DAY = {FREIGHT: 20, (COACH,) * 8: 60}
TONNES_A_DAY = sum(count * len(axles) * tonnes for train, count in TRAINS_A_DAY.items() for _, axles, tonnes in train)
GAMMA = 0.777


@cache
def train_cycles(train, support=60e6):
    """The highest and lowest stress of each cycle of 1 MPa or more, as one train passes over empty track."""
    front, axles, loads = 0, [], []
    for length, positions, tonnes in train:
        axles += [front + position for position in positions]
        loads += [tonnes] * len(positions)
        front += length
    # The stress has a sharp peak under each axle, so every axle must lie on the grid of 2 cm.
    history = beam_stress(np.arange(-500, 50 * front + 500) / 50, axles, loads, support)
    return [(high, low) for high, low in cycles(history) if high - low >= 1]


def _levels(support):
    """The distinct cycles of a day as rows of (highest, lowest), and how many there are of each."""
    counts = Counter()
    for train, trains in TRAINS_A_DAY.items():
        for high, low in train_cycles(train, support):
            counts[round(high, 3), round(low, 3)] += trains
    return np.array(list(counts)), list(counts.values())


def _steady(rail_c=10, stress_free_c=27):
    return {"thermal": 210e3 * 12e-6 * (stress_free_c - rail_c), "residual": 200}


def curves(toughnesses=(35,), *, depth=0.005, coefficient=1e-12, threshold=9, support=60e6, flat=1, **temperatures):
    """For each toughness, the days and the depths of a semicircular crack as it grows to fracture.

    `flat` multiplies the wheel's stress in the check for fracture alone.
    """
    (stresses, counts), steady = _levels(support), _steady(**temperatures)
    rate = innotrack(coefficient, 4, threshold, GAMMA)

    def per_metre(total, state):
        deeper, wider = (
            sum(count * rate(*pair) for count, pair in zip(counts, tip.tolist(), strict=True))
            for tip in foot_intensities(state[1], total - state[1], stresses, **steady)
        )
        return 1 / (deeper + wider), deeper / (deeper + wider)

    def margin(total, state, toughness):
        return toughness - max(foot_intensities(state[1], total - state[1], flat * stresses.max(), **steady))

    def toughest(total, state):
        return margin(total, state, max(toughnesses))

    # The variable of integration is the depth plus the half-length, which keeps rising even if one of them stops.
    toughest.terminal = True
    grown = solve_ivp(
        per_metre, (2 * depth, 0.1), (0, depth), events=toughest, rtol=1e-7, atol=(1e-5, 1e-11), dense_output=True
    )

    def curve(toughness):
        end = brentq(lambda total: margin(total, grown.sol(total), toughness), 2 * depth, 1.001 * grown.t[-1])
        return grown.sol(np.geomspace(2 * depth, end, 400))

    return [curve(toughness) for toughness in toughnesses]


def smallest_growing_depth(threshold=9):
    stresses, _ = _levels(60e6)

    def excess(depth):
        pairs = np.concatenate(foot_intensities(depth, depth, stresses, **_steady())).tolist()
        return max(high - max(low, 0) - threshold_at(threshold, GAMMA, low / high) for high, low in pairs)

    return brentq(excess, 1e-4, 0.005)


def found(depth):
    return 0.95 * (1 - np.exp(-np.maximum(depth - 0.003, 0) / 0.002))
