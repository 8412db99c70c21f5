"""What a simulated policy costs a year: the prices of Liu et al. 2014 on its tallies, and its car and gang days."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from models.inspection.cost import UnitCosts
from models.inspection.delayed.line import Line, Policy, Tally
from models.numerics import Floats

_WHOLE_PASS = 1e-9  # rounding in the sum of a pass's miles must not start another


@dataclass(frozen=True)
class Tariff:
    unit: UnitCosts
    car_day_usd: float
    gang_day_usd: float
    gang_repairs_per_day: int  # of the gang that costs `gang_day_usd`; another costs in proportion

    @property
    def defect_usd(self) -> float:
        return self.unit.defect_repair_usd + self.unit.defect_delay_usd

    @property
    def break_usd(self) -> float:
        return self.unit.break_repair_usd + self.unit.break_delay_usd


def yearly_bills(line: Line, policies: Sequence[Policy], tariff: Tariff, tallies: Floats) -> dict[str, Floats]:
    """Each part of the cost, shaped (replicate, policy), from tallies shaped (replicate, policy, year, Tally).

    Work that the period leaves undone is charged to it, or a policy would gain by pushing work past its end.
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
    # A pass can be under way at the end only if the car worked in the last year, whose pace then prices the rest.
    share = np.divide(miles_to_go, last[Tally.CAR_MILES], out=np.zeros_like(passes), where=last[Tally.CAR_MILES] > 0)
    bills = testing(whole) | {
        "defect_repair_usd": (whole[Tally.DETECTED] - whole[Tally.BACKLOG_BREAKS]) * tariff.defect_usd,
        "break_repair_usd": whole[Tally.SERVICE] * tariff.break_usd,
        "derailment_usd": whole[Tally.SERVICE] * tariff.unit.derailment_per_break_usd,
        "left_undone_usd": whole[Tally.LEFT_IN_RAIL] * tariff.defect_usd + share * sum(testing(last).values()),
    }
    return {part: usd / line.years for part, usd in bills.items()}
