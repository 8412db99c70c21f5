"""The figures in a `breakage` result, assembled from the estimates of `models.fracture.trial_estimates`."""

from pydantic import Field

from models.fracture import trial_estimates
from models.fracture.cracks import Ending
from models.fracture.trials import Ageing, TrialSums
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
    """How much one scattered input affects the life of a crack and the fraction that break the rail."""

    input: str = Field(description="The name of the scattered input")
    life_variance_share: float | None = Field(
        description="The share of the variance of ln(life) that this input alone explains. Null if all lives are equal"
    )
    least_break_fraction: float = Field(
        description="The fraction of cracks that break the rail when this input is in its most favourable tenth or "
        "option, at the first interval and action time"
    )
    most_break_fraction: float = Field(description="The same, in its least favourable tenth or option")


class ByAge(Outputs):
    """Cumulative figures for one rail, or one mile, from new. Each list has a value for each of `ages_mgt`."""

    ages_mgt: list[float]
    started: list[float] = Field(description="The probability that a crack has formed in one rail")
    large: list[Estimate] = Field(
        description="The probability that a crack has passed the large size or broken the rail, if there are no tests"
    )
    breaks_per_mile: list[list[Estimate]] = Field(
        description="Broken rails per mile since the rail was new, with a row for each interval, at the first "
        "action time"
    )


class BreakageFigures(Longest, Replicated):
    break_fraction: list[list[Estimate]] = Field(
        description="The fraction of cracks that break the rail, with a row for each interval and a column for each "
        "action time"
    )
    ended_by: dict[Ending, float] = Field(
        description="The fraction of cracks whose growth ends in each way. A crack that does not grow, or stops "
        "growing, never breaks the rail"
    )
    life: Spread | None = Field(description="The life in `unit` of the cracks that fracture or reach their size limit")
    size_at_detection: list[Spread | None] = Field(
        description="For each interval, the size at which cracks are detected, in the unit of the detection curve"
    )
    life_left: list[Spread | None] = Field(
        description="For each interval, the life in `unit` that a crack has left when it is detected"
    )
    influences: list[Influence] = Field(description="The influence of each scattered input, strongest first")
    by_age: ByAge | None = Field(description="Figures against the rail's age. Null unless `formation` is given")


def figures_of(inputs: BreakageInputs, sums: TrialSums) -> BreakageFigures:
    regime, target = inputs.regime(), inputs.target_break_fraction
    percentiles = trial_estimates.percentiles(sums, PERCENTILES)
    influences = [
        Influence(input=name, **influence._asdict())
        for name, influence in zip(scattered_inputs(inputs), trial_estimates.influences(sums), strict=True)
    ]
    return BreakageFigures(
        replicates=trial_estimates.trial_count(sums),
        break_fraction=[_estimates(row) for row in trial_estimates.break_fractions(sums, regime)],
        longest_action_time=None if target is None else trial_estimates.longest_action_times(sums, target),
        longest_interval=None if target is None else trial_estimates.longest_intervals(sums, regime, target),
        ended_by=trial_estimates.ending_shares(sums),
        life=_spread(percentiles.life),
        size_at_detection=[_spread(values) for values in percentiles.size_at_detection],
        life_left=[_spread(values) for values in percentiles.life_left],
        influences=sorted(influences, key=lambda each: -(each.life_variance_share or 0.0)),
        by_age=regime.ageing and _by_age(regime.ageing, sums),
    )


def _estimates(intervals: list[Interval]) -> list[Estimate]:
    return [Estimate(mean=mean, low=low, high=high, level=LEVEL) for mean, low, high in intervals]


def _spread(values: list[float] | None) -> Spread | None:
    if values is None:
        return None
    return Spread(**{f"p{percent}": value for percent, value in zip(PERCENTILES, values, strict=True)})


def _by_age(ageing: Ageing, sums: TrialSums) -> ByAge:
    found = trial_estimates.by_age(sums, ageing)
    return ByAge(
        ages_mgt=ageing.ages_mgt.tolist(),
        started=found.started,
        large=_estimates(found.large),
        breaks_per_mile=[_estimates(row) for row in found.breaks_per_mile],
    )
