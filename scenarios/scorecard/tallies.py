"""The figures of a scorecard's row that are simply counted, each with its 95% interval."""

import math
from datetime import datetime
from typing import Any

import numpy as np
from scipy.special import bdtr, gammaincinv, stdtrit

from models.numerics import Floats
from models.records.moments import HOUR_SECONDS, moment_range, read_moment
from models.sampling.proportions import proportion_interval
from models.sampling.ratios import LEVEL
from models.track.passes import TesterTally
from models.track.placed_network import PlacedNetwork
from scenarios.core.schemas import Estimate
from scenarios.plan.risk_figures import estimate

_TAIL = (1 - LEVEL) / 2


def counted_figures(tally: TesterTally, network: PlacedNetwork) -> dict[str, Any]:
    suspects, sizes = network.suspects, network.records.defects.size_pct[tally.found]
    verified = [row for row in tally.suspects if suspects.outcome[row] or row in network.suspect_links.defect_of]
    false_alarms = sum(suspects.outcome[row] == "no_defect" for row in verified)
    times = ((suspects.indicated_at[row], suspects.verified_at[row]) for row in tally.suspects)
    timed = (both for both in times if all(text and isinstance(read_moment(text), datetime) for text in both))
    seconds = [np.diff([moment_range(text, network.policy.zone).earliest for text in both])[0] for both in timed]
    return {
        "tested_miles": tally.tested_miles,
        "miles_per_day": _mean(np.array([miles for miles in tally.miles_by_day.values() if miles > 0])),
        "no_test_fraction": tally.no_test_miles / (tally.tested_miles + tally.no_test_miles),
        "detected_defects": len(tally.found),
        "median_size_pct": _median(sizes[sizes > 0]),
        "suspects_verified": len(verified),
        "false_alarms": false_alarms,
        "false_alarm_fraction": estimate(*proportion_interval(false_alarms, len(verified)), level=LEVEL)
        if verified
        else None,
        "median_hours_to_verify": _median(np.array(seconds) / HOUR_SECONDS),
        "breaks_soon_after": tally.breaks_soon,
        "breaks_soon_per_1000_miles": _rate(tally.breaks_soon, tally.tested_miles / 1000),
    }


def _mean(values: Floats) -> Estimate | None:
    """With Student's t interval, which takes two values."""
    if len(values) < 2:
        return None
    margin = stdtrit(len(values) - 1, 1 - _TAIL) * values.std(ddof=1) / math.sqrt(len(values))
    return estimate(values.mean(), max(values.mean() - margin, 0), values.mean() + margin, level=LEVEL)


def _median(values: Floats) -> Estimate | None:
    """Its interval lies between two of the values. With under six, that is their range, at a lower level."""
    if not len(values):
        return None
    ordered, below = np.sort(values), bdtr(np.arange(len(values)), len(values), 0.5)
    at = max(int(np.searchsorted(below, _TAIL, side="right")) - 1, 0)
    return estimate(float(np.median(values)), ordered[at], ordered[-1 - at], level=min(LEVEL, 1 - 2 * below[at]))


def _rate(count: int, exposure: float) -> Estimate | None:
    """With the exact Poisson interval."""
    if exposure <= 0:
        return None
    low, high = gammaincinv(count, _TAIL) if count else 0, gammaincinv(count + 1, 1 - _TAIL)
    return estimate(count / exposure, float(low) / exposure, float(high) / exposure, level=LEVEL)
