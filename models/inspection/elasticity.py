"""Arc elasticity: how strongly an output responds to an input over a range."""

import math


def arc_elasticity(input_change: float, output_change: float, *, base_input: float, base_output: float) -> float | None:
    """The percent change in an output for each percent change in an input, or None if it overflows. It has no unit.

    The changes are from one end of the input's range to the other, each in the unit of its base value. Liu et al. 2014,
    Table 1 and Fig. 4.
    """
    elasticity = output_change / input_change * base_input / base_output + 0.0  # adding 0.0 turns -0.0 into 0.0
    return elasticity if math.isfinite(elasticity) else None
