"""The annual cost of a simulated policy.

It applies the unit costs of Liu et al. 2014 to the simulation's counts. The daily costs of the car and the gangs, and
the charge for unfinished work, are our additions.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.inspection.cost import UnitCosts
from models.inspection.delayed.line import Line, Policy, Tally
from models.numerics import Floats

_WHOLE_PASS = 1e-9  # keeps rounding error in the miles tested from counting as the start of another pass


@dataclass(frozen=True)
class Tariff:
    """The prices in dollars that are applied to a simulation's counts."""

    unit: UnitCosts
    car_day_usd: float
    gang_day_usd: float
    gang_repairs_per_day: int  # the capacity of a gang that costs `gang_day_usd`; other sizes cost in proportion

    @property
    def defect_usd(self) -> float:
        """The cost in dollars of one detected defect's repair and train delay. Liu et al. 2014, eqs. 8 and 10."""
        return self.unit.defect_repair_usd + self.unit.defect_delay_usd

    @property
    def break_usd(self) -> float:
        """The cost in dollars of one broken rail, without any derailment. Liu et al. 2014, eqs. 9 and 11."""
        return self.unit.break_repair_usd + self.unit.break_delay_usd


def yearly_bills(line: Line, policies: Sequence[Policy], tariff: Tariff, tallies: Floats) -> dict[str, Floats]:
    """Each part of the cost in dollars a year, shaped (replicate, policy).

    `tallies` is shaped (replicate, policy, year, Tally). Defects still in the rail at the end, and the rest of an
    unfinished pass, are charged as `left_undone_usd`. Otherwise a policy could look cheap by putting off work until
    after the last year.
    """
    whole, last = np.moveaxis(tallies.sum(axis=2), -1, 0), np.moveaxis(tallies[:, :, -1], -1, 0)
    gangs = np.array([(policy.chase_repairs_per_day, policy.followup_repairs_per_day) for policy in policies])
    chase_day_usd, followup_day_usd = gangs.T * (tariff.gang_day_usd / tariff.gang_repairs_per_day)

    def testing(counts: Floats) -> dict[str, Floats]:
        return {
            "inspection_usd": counts[Tally.CAR_MILES] * tariff.unit.test_mile_usd,
            "car_days_usd": counts[Tally.CAR_DAYS] * tariff.car_day_usd,
            "gang_days_usd": counts[Tally.CAR_DAYS] * chase_day_usd + counts[Tally.FOLLOWUP_DAYS] * followup_day_usd,
        }

    passes = whole[Tally.CAR_MILES] / line.track_miles
    miles_to_go = np.maximum(np.ceil(passes - _WHOLE_PASS) - passes, 0) * line.track_miles
    # A pass can be unfinished only if the car worked in the last year, so that year's cost per mile prices the rest.
    share = np.divide(miles_to_go, last[Tally.CAR_MILES], out=np.zeros_like(passes), where=last[Tally.CAR_MILES] > 0)
    bills = testing(whole) | {
        "defect_repair_usd": (whole[Tally.DETECTED] - whole[Tally.BACKLOG_BREAKS]) * tariff.defect_usd,
        "break_repair_usd": whole[Tally.SERVICE] * tariff.break_usd,
        "derailment_usd": whole[Tally.SERVICE] * tariff.unit.derailment_per_break_usd,
        "left_undone_usd": whole[Tally.LEFT_IN_RAIL] * tariff.defect_usd + share * sum(testing(last).values()),
    }
    return {part: usd / line.years for part, usd in bills.items()}
