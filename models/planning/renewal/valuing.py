"""What a renewal job is worth, and when. A job is paid for at the start of its year, and saves at mid-year."""

import numpy as np

from models.numerics import Floats
from models.planning.renewal.prospects import JobOutlook


def discount_factors(rate: float, years: int) -> Floats:
    """The present value of a dollar in the middle of each year."""
    return np.asarray((1 + rate) ** -(np.arange(years) + 0.5))


def value_by_year(job: JobOutlook, cost_usd: float, rate: float) -> Floats:
    """The job's net present value if it is done after 0, 1, 2... years. Nothing beyond the horizon counts."""
    years = len(job.old.usd)
    discounts = discount_factors(rate, years)
    saved = [(job.old.usd[wait:] - job.new.usd[: years - wait]) @ discounts[wait:] for wait in range(years)]
    return np.asarray(saved - cost_usd * (1 + rate) ** -np.arange(float(years)))
