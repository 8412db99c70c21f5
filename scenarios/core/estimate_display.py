"""Show estimates and their confidence intervals in a table's cell, or as a plot's series."""

from collections.abc import Sequence

from scenarios.core.plots import Series
from scenarios.core.schemas import Estimate


def margin_of(estimate: Estimate) -> float:
    """The distance from the mean to the farther end of the confidence interval."""
    return max(estimate.high - estimate.mean, estimate.mean - estimate.low)


def with_margin(estimate: Estimate | None, digits: int) -> str:
    return "none" if estimate is None else f"{estimate.mean:z,.{digits}f} ±{margin_of(estimate):,.{digits}f}"


def series_of(name: str, x: Sequence[float], estimates: Sequence[Estimate | None], *, times: float = 1.0) -> Series:
    means, lows, highs = (
        [None if each is None else times * getattr(each, part) for each in estimates]
        for part in (("mean", "low", "high") if times > 0 else ("mean", "high", "low"))
    )
    return Series(name, x, means, low=lows, high=highs)
