"""Fits the constants of a crack growth law to laboratory measurements, by least squares. The method is our own.

Each specimen gets its own coefficient and exponent. The coefficient enters linearly, so it is solved for directly and
only the exponent is searched. A fitted threshold or Kc is shared by all the specimens, so that they differ only in the
coefficient and the exponent. A fitted law is valid only over the range of K that was measured.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from models.fracture.cracks import OneTip, Shape
from models.fracture.steel import BROEK_RICE, Law
from models.numerics import Floats

EXPONENTS = (0.2, 12.0)
EXPONENT_CALLS, SHARED_CALLS = 16, 90  # roughly how many evaluations each search makes, to estimate its time


class Sizes(NamedTuple):
    """One specimen's crack sizes in metres against the number of cycles, under a constant-amplitude stress cycle."""

    cycles: Floats
    sizes_m: Floats
    shape: Shape
    max_mpa: float
    min_mpa: float


class Rates(NamedTuple):
    """One specimen's growth rates in metres a cycle, against the cycle's maximum and minimum K in MPa sqrt(m)."""

    k_max: Floats
    k_min: Floats
    metres_per_cycle: Floats


Specimen = Sizes | Rates


class Fit(NamedTuple):
    """The law fitted to one specimen, with its sum of squared residuals and the number of points."""

    law: Law
    squares: float  # a residual is the error in the logarithm of a rate, or the relative error in a size
    points: int


class LawScatter(NamedTuple):
    """The variation of a law between specimens: ln(coefficient) and the exponent are bivariate normal about `median`.

    The standard deviations and the correlation are None if there is only one specimen.
    """

    median: Law
    ln_coefficient_sd: float | None
    exponent_sd: float | None
    correlation: float | None


def intensities(specimen: Specimen) -> tuple[Floats, Floats]:
    """The maximum and minimum K in MPa sqrt(m) at each of a specimen's measurements."""
    if isinstance(specimen, Rates):
        return specimen.k_max, specimen.k_min
    from models.fracture.intensity import each_per_unit_stress

    per_mpa = each_per_unit_stress(specimen.shape, specimen.sizes_m)
    return per_mpa * specimen.max_mpa, per_mpa * specimen.min_mpa


def highest_threshold(law: Law, specimens: Sequence[Specimen]) -> float:
    """The highest threshold in MPa sqrt(m) that the data allow: above it, a crack that was seen to grow could not."""
    k_max, k_min = (np.concatenate(each) for each in zip(*map(intensities, specimens), strict=True))
    if law.form == BROEK_RICE:
        return float(k_max.min())
    from models.fracture.rates import thresholds

    return float(((k_max - np.maximum(k_min, 0)) / thresholds(law._replace(threshold=1.0), k_min / k_max)).min())


def highest_intensity(specimens: Sequence[Specimen]) -> float:
    """The highest K in MPa sqrt(m) that any specimen withstood, which is a lower bound on Kc."""
    return max(float(intensities(specimen)[0].max()) for specimen in specimens)


def fit(law: Law, specimens: Sequence[Specimen], *, exponent: bool, threshold: bool, kc: bool) -> list[Fit]:
    """Fit a law of the same form as `law` to each specimen.

    The coefficient is always fitted. The flags say which other constants are, and the rest keep their values in `law`.
    """
    from scipy.optimize import minimize

    def each(shared: Law) -> list[Fit]:
        return [_best_exponent(shared, one) if exponent else _best_coefficient(shared, one) for one in specimens]

    if not (threshold or kc):
        return each(law)
    top_threshold, least_kc = highest_threshold(law, specimens), highest_intensity(specimens)

    def law_at(shares: Floats) -> Law:
        tried = law._replace(threshold=float(shares[0]) * top_threshold) if threshold else law
        return tried._replace(kc=least_kc / float(shares[-1])) if kc else tried

    def misfit(shares: Floats) -> float:
        return math.log(sum(one.squares for one in each(law_at(shares))) + 1e-30)

    bounds = [(0.0, 0.999)] * threshold + [(0.05, 0.999)] * kc
    starts = np.stack(np.meshgrid(*[(0.3, 0.6, 0.9)] * len(bounds)), axis=-1).reshape(-1, len(bounds))
    best = minimize(
        misfit,
        min(starts, key=misfit),
        method="Nelder-Mead",
        bounds=bounds,
        options={"xatol": 1e-4, "fatol": 1e-4, "maxfev": 2 * SHARED_CALLS},
    )
    return each(law_at(best.x))


def scatter_of(fits: Sequence[Fit]) -> LawScatter:
    """The median law of the specimens, and the sample standard deviations and correlation of their constants."""
    logs, exponents = np.log([one.law.coefficient for one in fits]), np.array([one.law.exponent for one in fits])
    median = fits[0].law._replace(
        coefficient=math.exp(logs.mean()), exponent=float(np.mean(exponents).clip(*EXPONENTS))
    )
    if len(fits) < 2:
        return LawScatter(median, None, None, None)
    log_sd, exponent_sd = float(logs.std(ddof=1)), float(exponents.std(ddof=1)) * (np.ptp(exponents) > 0)
    correlation = float(np.corrcoef(logs, exponents)[0, 1]) if log_sd and exponent_sd else 0.0
    return LawScatter(median, log_sd, float(exponent_sd), correlation)


def _best_exponent(law: Law, specimen: Specimen) -> Fit:
    from scipy.optimize import minimize_scalar

    def at(exponent: float) -> Fit:
        return _best_coefficient(law._replace(exponent=float(exponent)), specimen)

    best = minimize_scalar(lambda exponent: at(exponent).squares, bounds=EXPONENTS, options={"xatol": 1e-7})
    return at(float(best.x))


def _best_coefficient(law: Law, specimen: Specimen) -> Fit:
    from models.fracture.one_tip import lives
    from models.fracture.rates import cycle_growths

    unit_law = law._replace(coefficient=1.0)
    unit_rates = cycle_growths(unit_law, *intensities(specimen))
    if isinstance(specimen, Rates):
        logs = np.log(specimen.metres_per_cycle / unit_rates)
        return Fit(law._replace(coefficient=math.exp(logs.mean())), float(logs.var() * len(logs)), len(logs))

    # The measurement error is in the sizes, not in the cycle counts. To first order, a size's relative error is (the
    # cycles needed to reach it with C = 1, minus C x the cycles counted, minus a constant) x rate / size.
    order = specimen.sizes_m.argsort()
    sizes, cycles = specimen.sizes_m[order], specimen.cycles[order]
    levels = np.array([[specimen.max_mpa, specimen.min_mpa, 0.0, 1.0]])
    crack = OneTip(unit_law, levels, specimen.shape, math.inf, float(sizes[0]), math.inf)
    unit_cycles = np.append(0.0, lives(crack, sizes[:-1], sizes[1:], np.ones(len(sizes) - 1)).cumsum())
    scale = unit_rates[order] / sizes
    weights = (scale / scale.max()) ** 2
    weights /= weights.sum()
    needed, counted = unit_cycles - weights @ unit_cycles, cycles - weights @ cycles
    coefficient = max(float(weights @ (needed * counted) / (weights @ counted**2 + 1e-300)), 1e-300)
    squares = float((((needed - coefficient * counted) * scale) ** 2).sum())
    return Fit(law._replace(coefficient=coefficient), squares, len(sizes))
