"""The figures of `breakage`, from the tally of its trials."""

import numpy as np
from pydantic import Field

from models.fracture import trials
from models.fracture.cracks import ENDINGS, Ending
from models.fracture.trials import TrialSums
from models.numerics import Floats
from models.sampling import histograms
from models.sampling.proportions import bounded_mean_interval, proportion_interval
from models.sampling.ratios import LEVEL, Interval
from scenarios.breakage.population import scattered_inputs
from scenarios.breakage.request import BreakageInputs
from scenarios.core.precision import Replicated
from scenarios.core.schemas import Estimate, Outputs
from scenarios.inputs.inspections import Longest

PERCENTILES = (1, 5, 25, 50, 75, 95, 99)


class Spread(Outputs):
    """Percentiles, read from a histogram whose bins are 2.3% wide."""

    p1: float
    p5: float
    p25: float
    p50: float
    p75: float
    p95: float
    p99: float


class Influence(Outputs):
    input: str
    life_variance_share: float | None = Field(
        description="Share of the variance of ln(life) that this input explains alone; null if the life never varies"
    )
    least_break_fraction: float = Field(
        description="In its best tenth or option, at the first interval and action time"
    )
    most_break_fraction: float = Field(description="In its worst")


class ByAge(Outputs):
    """For one rail, or one mile, from new. Each list runs along `ages_mgt`."""

    ages_mgt: list[float]
    started: list[float] = Field(description="Chance that a crack has started")
    large: list[Estimate] = Field(description="Chance that one has passed the large size or broken, with no tests")
    breaks_per_mile: list[list[Estimate]] = Field(description="So far, for each interval, at the first action time")


class BreakageFigures(Longest, Replicated):
    break_fraction: list[list[Estimate]] = Field(description="A row for each interval, a column for each action time")
    ended_by: dict[Ending, float] = Field(description="Shares of the cracks. One that never ends never breaks")
    life: Spread | None = Field(description="In `unit`, of the cracks that get to an end")
    size_at_detection: list[Spread | None] = Field(description="For each interval, in the unit of the detection curve")
    life_left: list[Spread | None] = Field(description="At detection, for each interval, in `unit`")
    influences: list[Influence] = Field(description="Of each scattered input, the strongest first")
    by_age: ByAge | None = Field(description="Null without `formation`")


def figures_of(inputs: BreakageInputs, sums: TrialSums) -> BreakageFigures:
    count, regime = int(sums["endings"].sum()), inputs.regime()
    breaks, (least, most) = sums["breaks"], sums[trials.EXTREMES] * (-1, 1)
    waits = gaps = None
    if (target := inputs.target_break_fraction) is not None:
        missed = sums["lives"].sum() - sums["left"].sum(axis=1)
        waits = [_longest_wait(left, target * count - each) for left, each in zip(sums["left"], missed, strict=True)]
        gaps = [trials.longest_interval(regime.intervals, column / count, target) for column in breaks.T]
    return BreakageFigures(
        replicates=count,
        break_fraction=[
            [_estimate(proportion_interval(each, count)) for each in row] for row in breaks[: regime.reported]
        ],
        longest_action_time=waits,
        longest_interval=gaps,
        ended_by=dict(zip(ENDINGS, (sums["endings"] / count).tolist(), strict=True)),
        life=_spread(sums["lives"], least, most),
        size_at_detection=[_spread(counts) for counts in sums["sizes"]],
        life_left=[_spread(counts, most=most) for counts in sums["left"]],
        influences=_influences(scattered_inputs(inputs), sums),
        by_age=regime.ageing and _by_age(regime.ageing, sums, count),
    )


def _estimate(interval: Interval, scale: float = 1.0) -> Estimate:
    return Estimate(mean=interval.mean * scale, low=interval.low * scale, high=interval.high * scale, level=LEVEL)


def _spread(counts: Floats, least: float = 0.0, most: float = np.inf) -> Spread | None:
    if not counts.any():
        return None
    values = (histograms.value_at(counts, counts.sum() * percent / 100) for percent in PERCENTILES)
    values = (value if value > histograms.RESOLVED else 0.0 for value in values)
    return Spread(**{f"p{p}": min(max(value, least), most) for p, value in zip(PERCENTILES, values, strict=True)})


def _longest_wait(left: Floats, may_break: float) -> float | None:
    """`may_break` is how many of the found cracks the target leaves room for."""
    return histograms.value_at(left, may_break) if 0 <= may_break < left.sum() else None


def _influences(names: list[str], sums: TrialSums) -> list[Influence]:
    influences = []
    for name, bands in zip(names, sums["bands"], strict=True):
        fractions = bands[1, bands[0] > 0] / bands[0, bands[0] > 0]
        share = trials.variance_share(bands, sums["log_lives"])
        influences.append(
            Influence(
                input=name,
                life_variance_share=share,
                least_break_fraction=fractions.min(),
                most_break_fraction=fractions.max(),
            )
        )
    return sorted(influences, key=lambda each: -(each.life_variance_share or 0.0))


def _by_age(ageing: trials.Ageing, sums: TrialSums, count: int) -> ByAge:
    started = trials.started_by(ageing.formation, ageing.ages_mgt).tolist()

    def along(totals: Floats, squares: Floats, scale: float = 1.0) -> list[Estimate]:
        ages = zip(totals.tolist(), squares.tolist(), started, strict=True)
        return [_estimate(bounded_mean_interval(total, square, count, most), scale) for total, square, most in ages]

    rails = ageing.formation.rails_per_mile
    return ByAge(
        ages_mgt=ageing.ages_mgt.tolist(),
        started=started,
        large=along(*sums["large"]),
        breaks_per_mile=[along(totals, squares, rails) for totals, squares in zip(*sums["broken"], strict=True)],
    )
