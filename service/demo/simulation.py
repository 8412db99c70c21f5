"""Simulating track on which each defect is followed from its initiation until a test finds it or the rail breaks.

The simulation shares only the growth and detection curves with the plan, so it can be used to check the plan's
forecast.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from models.days import month_ends
from models.inspection.detection import ULTRASONIC_1990, DetectionCurve, chance_after
from models.inspection.formation import MIXED_FREIGHT, FormationCurve, defects_per_mile_between
from models.inspection.growth import FAST_1990, GrowthCurve, size_after, stretched
from models.numerics import Floats, Ints
from models.track.spans import Span

WARM_UP_MONTHS = 24  # simulated before the records begin, so that the rail starts with defects in it


@dataclass(frozen=True)
class Truth:
    """The curves that the simulated rail really follows, which the plan has to estimate."""

    formation: FormationCurve = MIXED_FREIGHT
    growth: GrowthCurve = field(default_factory=lambda: stretched(FAST_1990, 40))
    detection: DetectionCurve = ULTRASONIC_1990


class SimulatedRun(NamedTuple):
    day: int
    from_mp: float
    to_mp: float
    valid: bool = True


@dataclass
class Track:
    """One segment's traffic, rail and tests. Its months include the warm-up."""

    limits: Span
    months: Ints
    month_mgt: Floats
    start_age_mgt: float
    rate_factor: float
    runs: list[SimulatedRun]
    hot_spot: tuple[Span, float] | None = None  # a stretch's extra defects, as a multiple of the whole segment's
    relay: tuple[int, Span] | None = None  # the day, and the stretch that gets new rail

    def odometer(self) -> tuple[Ints, Floats]:
        """The end of each month, and the cumulative tonnage in MGT by then."""
        days = month_ends(np.concatenate([self.months[:1] - 1, self.months]))
        return days, np.concatenate([[0], np.cumsum(self.month_mgt)])


class Found(NamedTuple):
    """The defects that a test found or that broke the rail, in no particular order."""

    day: Ints
    milepost: Floats
    service: np.typing.NDArray[np.bool_]
    size_pct: Floats


def monthly_traffic(rng: np.random.Generator, months: Ints, annual_mgt: float) -> Floats:
    """Each month's tonnage in MGT, with a peak in autumn and a few percent of noise in each year and month."""
    years = np.repeat(rng.lognormal(0, 0.04, len(months) // 12 + 1), 12)[: len(months)]
    season = 1 + 0.08 * np.sin((months % 12 - 6) * np.pi / 6)
    return np.round(annual_mgt / 12 * years * season * rng.lognormal(0, 0.04, len(months)), 3)


def scheduled_runs(
    rng: np.random.Generator, limits: Span, first: int, last: int, days_apart: float
) -> list[SimulatedRun]:
    """Regular tests, each up to a tenth of the interval early or late. One in three takes two days."""
    runs, day = [], first + rng.uniform(0, days_apart)
    while day < last:
        if rng.random() < 1 / 3:
            halfway = round(limits[0] + rng.uniform(0.3, 0.7) * (limits[1] - limits[0]), 2)
            runs += [SimulatedRun(int(day), limits[0], halfway), SimulatedRun(int(day) + 1, halfway, limits[1])]
        else:
            runs.append(SimulatedRun(int(day), *limits))
        day += days_apart * rng.uniform(0.9, 1.1)
    return runs


def follow_defects(rng: np.random.Generator, track: Track, truth: Truth) -> Found:
    """Initiate the track's defects at random, and find when and how each one is discovered."""
    days, odometer = track.odometer()
    born, mileposts, gone = _births(rng, track, truth.formation)
    life = truth.growth.life_mgt
    day = np.ceil(np.interp(born + life, odometer, days)).astype(np.int64)
    discovered = service = born + life < np.minimum(gone, odometer[-1])
    size = np.full(len(born), np.nan)
    for run in sorted(run for run in track.runs if run.valid):
        now = np.interp(run.day, days, odometer)
        met = (born < now) & (now < np.minimum(born + life, gone)) & np.isnan(size)
        met = np.flatnonzero(met & (run.from_mp <= mileposts) & (mileposts < run.to_mp))
        seen = met[rng.random(len(met)) < chance_after(truth.growth, truth.detection, now - born[met])]
        day[seen], size[seen] = run.day, size_after(truth.growth, now - born[seen])
    detected = ~np.isnan(size)
    discovered, service = discovered | detected, service & ~detected
    return Found(day[discovered], mileposts[discovered], service[discovered], size[discovered])


def _births(rng: np.random.Generator, track: Track, formation: FormationCurve) -> tuple[Floats, Floats, Floats]:
    """For each defect: the cumulative MGT at its initiation, its milepost, and the MGT when a relay removed it."""
    days, odometer = track.odometer()

    def born_on(span: Span, ages_mgt: Floats, miles: float) -> tuple[Floats, Floats]:
        counts = rng.poisson(track.rate_factor * miles * defects_per_mile_between(formation, np.maximum(ages_mgt, 0)))
        month = np.repeat(np.arange(len(counts)), counts)
        return odometer[month] + rng.random(len(month)) * track.month_mgt[month], rng.uniform(*span, len(month))

    miles, ages = track.limits[1] - track.limits[0], track.start_age_mgt + odometer
    parts = [born_on(track.limits, ages, miles)]
    if track.hot_spot:
        parts.append(born_on(track.hot_spot[0], ages, miles * track.hot_spot[1]))
    born, mileposts = np.hstack(parts)
    gone = np.full(len(born), np.inf)
    if track.relay:
        day, (start, end) = track.relay
        laid = float(np.interp(day, days, odometer))
        gone[(start <= mileposts) & (mileposts <= end)] = laid
        new_born, new_mileposts = born_on((start, end), odometer - laid, end - start)
        born, mileposts = np.concatenate([born, new_born]), np.concatenate([mileposts, new_mileposts])
        gone = np.concatenate([gone, np.full(len(new_born), np.inf)])
    return born, mileposts, gone
