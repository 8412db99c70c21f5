"""A normal strength against a normal load."""

import math


def reliability_index(strength: float, strength_sd: float, load: float, load_sd: float) -> float | None:
    """INNOTRACK D4.2.2, D.3, whose general formula subtracts the variances by mistake. None if nothing varies."""
    spread = math.hypot(strength_sd, load_sd)
    index = (strength - load) / spread if spread else math.inf
    return index if math.isfinite(index) else None


def break_fraction(index: float) -> float:
    return math.erfc(index / math.sqrt(2)) / 2
