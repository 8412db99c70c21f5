"""The probability that a load exceeds a strength, when the two are independent and normally distributed."""

import math


def reliability_index(strength: float, strength_sd: float, load: float, load_sd: float) -> float | None:
    """The number of standard deviations by which the strength exceeds the load. None if neither varies.

    All four arguments are in the same unit. INNOTRACK D4.2.2, D.3, calls it the safety margin. Its general formula
    subtracts the variances by mistake; we add them, as its worked example does.
    """
    spread = math.hypot(strength_sd, load_sd)
    index = (strength - load) / spread if spread else math.inf
    return index if math.isfinite(index) else None


def break_fraction(index: float) -> float:
    """The probability that the load exceeds the strength: the normal tail beyond `index`. INNOTRACK D4.2.2, D.3."""
    return math.erfc(index / math.sqrt(2)) / 2
