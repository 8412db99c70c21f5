"""A year's traffic on rail of a given age, and the bounds on its test intervals. Liu et al. 2014."""

from collections.abc import Sequence
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator

from models.inspection import misses, schedule
from models.inspection.schedule import Bounds, MileOfTrack, Schedule
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.messages import Message
from scenarios.core.schemas import Inputs, Notice
from scenarios.inputs.formation import Formation2014, FormationOr2014, formation_warnings
from scenarios.inputs.miss_model import LinearMissModel, MissModelInput, miss_model, miss_model_warnings
from scenarios.inputs.quantities import AnnualMgt, IntervalMgt, RailAgeMgt

SOURCE = "Liu, Lovett, Dick, Saat and Barkan 2014, Journal of Transportation Engineering, 04014048"

_MOST_MIDPOINT_ERROR = 0.05


class TrackYear(Inputs):
    annual_mgt: AnnualMgt
    rail_age_mgt: RailAgeMgt
    min_interval_mgt: float = Field(10.0, ge=0, le=10_000, description="Shortest interval allowed; 0 for no bound")
    max_interval_mgt: IntervalMgt = Field(30.0, description="Longest interval allowed")
    spacing: Literal["optimal", "constant"] = Field(
        "optimal",
        description=Description(
            "{choice:optimal} spaces the tests for the fewest breaks, and {choice:constant} spaces them evenly"
        ),
    )
    formation: FormationOr2014 = Formation2014()
    miss_model: MissModelInput = LinearMissModel()

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        if self.min_interval_mgt > self.max_interval_mgt:
            raise InputError(
                "/min_interval_mgt",
                Message(
                    "Must be at most {field:max_interval_mgt} ({:g}), not {:g}.",
                    self.max_interval_mgt,
                    self.min_interval_mgt,
                ),
            )
        self.track()  # raises InputError if the curves' units do not match
        return self

    def track(self) -> MileOfTrack:
        model = miss_model(self.miss_model, annual_mgt=self.annual_mgt)
        return MileOfTrack(self.annual_mgt, self.rail_age_mgt, self.formation.as_model(), model)

    def bounds(self) -> Bounds:
        return Bounds(self.min_interval_mgt, self.max_interval_mgt)

    def allows(self, tests: int) -> bool:
        fewest, most = schedule.feasible_tests(self.annual_mgt, self.bounds())
        return fewest <= tests <= most

    def what_bounds_allow(self) -> str:
        fewest, most = schedule.feasible_tests(self.annual_mgt, self.bounds())
        intervals = f"{self.min_interval_mgt:g} to {self.max_interval_mgt:g} MGT"
        year = f"{self.annual_mgt:g} MGT a year in intervals of {intervals}"
        if fewest > most:
            return f"No number of tests gives {year}: widen the bounds."
        tests = (
            f"{fewest} or more" if most == np.inf else f"exactly {most}" if fewest == most else f"{fewest} to {most}"
        )
        return f"{year} allows {tests} {'test' if most == 1 else 'tests'} a year."

    def spaced(self, track: MileOfTrack, tests: int) -> Schedule:
        """The year's schedule with the spacing that was asked for. The bounds must allow this number of tests."""
        if self.spacing == "constant":
            return schedule.constant_schedule(track, tests)
        return schedule.optimal_schedule(track, tests, self.bounds())

    def schedule_seconds(self, test_counts: Sequence[int]) -> float:
        """Estimate the seconds that it takes to find a schedule for each of these numbers of tests."""
        model = self.track().misses
        searched = [tests for tests in test_counts if self.spacing == "optimal" and tests > 1 and self.allows(tests)]
        even = self.annual_mgt / np.array(test_counts)
        seconds = 40e-6 * len(even) + misses.missed_fraction_seconds(model, even, calls=len(even))
        if searched:
            # The ends and the middle of each searched range are a sample of its whole table.
            ranges = [schedule.search_range(self.annual_mgt, tests, self.bounds()) for tests in searched]
            samples = np.array([(short, (short * long) ** 0.5, long) for short, long in ranges])
            tables = np.repeat(samples, schedule.TABULATED_INTERVALS // 3)
            seconds += misses.missed_fraction_seconds(model, tables, calls=6 * len(searched))
            seconds += sum(1e-3 + 0.5e-3 * tests for tests in searched)
        return seconds

    def warnings(self, track: MileOfTrack, year: Schedule) -> list[Notice]:
        warnings = miss_model_warnings(track.misses, year.intervals_mgt.tolist())
        warnings += formation_warnings(self.formation, self.rail_age_mgt + self.annual_mgt)
        error = schedule.midpoint_error(track, year)
        if abs(error) > _MOST_MIDPOINT_ERROR:
            message = (
                "The rate at which defects form changes quickly over these intervals. Taking it at the middle of "
                f"each, as the paper does, gives {abs(error):.0%} too {'many' if error > 0 else 'few'} defects."
            )
            warnings.append(Notice(code="intervals_long_for_rail_age", message=message, pointer="/rail_age_mgt"))
        return warnings
