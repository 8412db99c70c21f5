"""An independent, simple simulation of one rail life under the scheduling chart, written from Orringer 1990.

It shares no code with the product. Given `miles`, it draws random defect counts and reports those, whereas the product
reports expected counts.
"""

import math
from typing import NamedTuple


class Interval(NamedTuple):
    closing_mgt: float
    length_mgt: float
    service: float  # defects per mile
    detected: float


def baseline_ratio(interval, closing_mgt):  # eq. 14
    return max(0, 0.014 * (interval - 10))


def next_interval(previous, service, total, method):  # section 3.1, rounding to 1 MGT as in section 4.1
    master = 40 if total <= 0.1 else min(40, 10 + 0.1 / (0.014 * (total - 0.1)))
    adjusted = max(0, previous - max(0, service - 0.1) / 0.014)
    wanted = (master + adjusted) / 2 if method == "chart" or service > 0.1 else master
    rounded = math.floor(wanted) + (wanted % 1 > 0.5 + 1e-9)
    return min(40, max(1, 0.75 * previous, min(rounded, 1.5 * previous)))


def life(rails, end_mgt, *, ratio=baseline_ratio, method="chart", miles=None, rng=None):
    """`rails` lists (rails a mile, shape, scale, start age). `ratio` gives service per detected defect."""

    def formed(age):
        return sum(n * (1 - math.exp(-((max(0, age - start) / scale) ** shape))) for n, shape, scale, start in rails)

    age, length, intervals = 100, 40, []
    while age + length <= end_mgt:
        total = formed(age + length) - formed(age)
        age += length
        broken_share = ratio(length, age) / (1 + ratio(length, age))
        if miles is None:
            service = total * broken_share
        else:
            count = rng.poisson(total * miles)
            total, service = count / miles, rng.binomial(count, broken_share) / miles
        intervals.append(Interval(age, length, service, total - service))
        length = next_interval(length, service, total, method)
    return intervals
