"""The risk model's fitted figures, each with its interval, its prior and a sentence."""

import math
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from models.inspection.growth import GrowthCurve, size_after
from models.risk import constants as scale
from models.risk.curve_effects import LIFE_RATIOS, PRIOR_RATE_FACTOR, REFERENCE_DEG
from models.risk.fitting import PRIOR_SEGMENT_SPREAD
from models.risk.model import RiskModel
from models.risk.outlook import LEVEL
from models.risk.season import SOLAR_DAYS
from models.risk.special_functions import expit, ndtri
from scenarios.core.schemas import Estimate
from scenarios.plan.risk_schema import FittedFigure, RiskModelFigures

Z = float(ndtri((1 + LEVEL) / 2))
_NO_WINTER = -2 * math.log(1 - LEVEL)  # the chi-squared quantile for two coordinates
_WINTER = [scale.WINTER_COS, scale.WINTER_SIN]


def estimate(mean: float, low: float, high: float, *, plus: float = 0.0, level: float = LEVEL) -> Estimate:
    """A figure and its interval, by default at the risk model's level. `plus` is added to all three."""
    return Estimate(mean=mean + plus, low=low + plus, high=high + plus, level=level)


def day_in_words(days_after_new_year: float) -> str:
    day = date(2001, 1, 1) + timedelta(round(days_after_new_year) % 365)
    return f"{day.day} {day:%B}"


def risk_figures(model: RiskModel, growth: GrowthCurve, failure_share: float) -> RiskModelFigures:
    fit, prior, has_curves = model.fit, model.prior.as_vector(), bool(model.evidence.segments.curve_share.any())

    def figure(at: int, value_of: Callable[[float], float], words: Callable[[float], str]) -> FittedFigure:
        middle, spread = float(fit.vector[at]), math.sqrt(fit.covariance[at, at])
        return _figure(value_of, middle, spread, float(prior[at]), words, fitted=at in fit.fitted)

    rate, (between, between_spread) = model.curve_rate, model.own_lives.between
    in_a_curve = f"In a {REFERENCE_DEG:g} degree curve,"
    depth, peak_day = _winter(model, growth)
    return RiskModelFigures(
        life_mgt=figure(
            scale.LIFE, math.exp, lambda mgt: f"A typical defect on tangent track grows for {mgt:.3g} MGT, then breaks."
        ),
        life_scatter=figure(
            scale.SCATTER,
            lambda odds: scale.MOST_SCATTER * float(expit(odds)),
            lambda each: f"One defect in twenty has less than {math.exp(-Z * each):.0%} of the typical life.",
        ),
        segment_life_spread=_figure(
            math.exp,
            math.log(between),
            between_spread,
            math.log(PRIOR_SEGMENT_SPREAD),
            lambda each: f"Apart from their curves, the segments' typical lives differ by about {each:.0%}.",
            fitted=bool(fit.fitted),
        ),
        miss_fraction=figure(
            scale.MISS,
            lambda odds: float(expit(odds)),
            lambda share: f"A test misses {share:.0%} of the defects that its detection curve says it would find.",
        ),
        winter_depth=depth,
        winter_peak_day=peak_day,
        curve_rate_factor=_figure(
            math.exp,
            math.log(rate.factor),
            rate.spread,
            math.log(PRIOR_RATE_FACTOR),
            lambda factor: f"{in_a_curve} defects form {factor:.2g} times as fast as on tangent track.",
            fitted=rate.defects > 0,
        )
        if has_curves
        else None,
        curve_life_factor=figure(
            scale.CURVE_POWER,
            lambda power: float(LIFE_RATIOS[round(REFERENCE_DEG)] ** power),
            lambda factor: f"{in_a_curve} a defect has {factor:.0%} of the life that it has on tangent track.",
        )
        if has_curves
        else None,
        service_defects=model.calibration.breaks,
        detected_defects=model.calibration.found,
        failure_fraction=failure_share,
        covariance=fit.covariance[np.tril_indices(scale.DRAWN_CONSTANTS)].tolist(),
    )


def _figure(
    value_of: Callable[[float], float],
    middle: float,
    spread: float,
    prior: float,
    words: Callable[[float], str],
    *,
    fitted: bool,
) -> FittedFigure:
    """The three numbers are on a scale where the uncertainty is normal, and `value_of` leads back from it."""
    low, high = sorted(value_of(middle + side * Z * spread) for side in (-1, 1))
    mean = value_of(middle)
    return FittedFigure(
        mean=mean, low=low, high=high, level=LEVEL, prior=value_of(prior), fitted=fitted, in_words=words(mean)
    )


def _winter(model: RiskModel, growth: GrowthCurve) -> tuple[FittedFigure, FittedFigure]:
    """The depth and the day. A winter that cannot be told from none has a depth from 0, and any day."""
    point, covariance = model.fit.vector[_WINTER], model.fit.covariance[np.ix_(_WINTER, _WINTER)]
    winter, prior, fitted = model.constants.winter, model.prior.winter, scale.WINTER_COS in model.fit.fitted
    angle, reach = math.tau * winter.peak_day / SOLAR_DAYS, math.hypot(*point)
    along, across = np.array([[math.cos(angle), math.sin(angle)], [-math.sin(angle), math.cos(angle)]])
    is_clear = point @ np.linalg.solve(covariance, point) > _NO_WINTER
    deeper, sideways = (Z * math.sqrt(way @ covariance @ way) for way in (along, across))
    days = SOLAR_DAYS * (math.asin(min(sideways / reach, 1)) / math.tau if is_clear else 0.5)
    size, unit = size_after(growth, np.array((1 - winter.depth) * growth.life_mgt)), {"pct": "%HA", "mm": "mm"}
    cold = (
        f"The deepest cold takes {winter.depth:.0%} off a defect's life, so that it breaks at {size:.2g} "
        f"{unit[growth.size_unit]}, against {growth.sizes[-1]:.2g} in summer."
    )
    peak = f"Breaks are most frequent around {day_in_words(winter.peak_day)}."
    if fitted and not is_clear:
        cold, peak = "The dates of the breaks show no clear winter.", "No season has clearly more breaks than another."
    shared = {"level": LEVEL, "fitted": fitted}
    depths = {"low": scale.depth_at(max(reach - deeper, 0) if is_clear else 0), "high": scale.depth_at(reach + deeper)}
    ends = {"low": winter.peak_day - days, "high": winter.peak_day + days}
    return (
        FittedFigure.model_validate({"mean": winter.depth, "prior": prior.depth, "in_words": cold} | depths | shared),
        FittedFigure.model_validate(
            {"mean": winter.peak_day, "prior": prior.peak_day, "in_words": peak} | ends | shared
        ),
    )
