"""The prices of testing, repairs and derailments, with the 2011 values of Liu et al. 2014 as defaults."""

from dataclasses import fields
from typing import Annotated, Self

from pydantic import Field, model_validator

from models.inspection import cost
from models.inspection.cost import LIU_2014 as PAPER
from scenarios.core.alternatives import one_of
from scenarios.core.descriptions import in_place_of
from scenarios.core.faults import InputError
from scenarios.core.messages import Message, field_name, joined
from scenarios.core.schemas import Inputs, Notice, optional
from scenarios.inputs.quantities import Fraction, Usd

_MOST_DELAY_EXPONENT = 100

BaseHours = Annotated[
    float, Field(ge=0, le=1000, description="Train-hours lost to one repair as the traffic tends to zero")
]
PerDailyTrain = Annotated[float, Field(ge=0, le=1, description="Rise in the delay's logarithm for each train a day")]


class DefectDelayFit(Inputs):
    """Train-hours lost to repairing a detected defect: base hours x exp(rise per daily train x trains a day)."""

    base_hours: BaseHours = cost.DEFECT_DELAY.base_hours
    per_daily_train: PerDailyTrain = cost.DEFECT_DELAY.per_daily_train


class BreakDelayFit(Inputs):
    """Train-hours lost to repairing a broken rail: base hours x exp(rise per daily train x trains a day)."""

    base_hours: BaseHours = cost.BREAK_DELAY.base_hours
    per_daily_train: PerDailyTrain = cost.BREAK_DELAY.per_daily_train


class PriceInputs(Inputs):
    test_speed_mph: float = Field(PAPER.test_speed_mph, ge=0.1, le=200, description="Mean speed of the test car")
    test_hour_usd: Usd = Field(PAPER.test_hour_usd, description="Cost of the test car for an hour")
    rail_lb_per_yard: float = Field(PAPER.rail_lb_per_yard, ge=0, le=300, description="Weight of the rail")
    plug_yards: float = Field(PAPER.plug_yards, ge=0, le=1000, description="Length of rail put in at a repair")
    new_rail_ton_usd: Usd = Field(PAPER.new_rail_ton_usd, description="Price of a short ton of new rail")
    scrap_rail_ton_usd: Usd = Field(PAPER.scrap_rail_ton_usd, description="Price of a short ton of scrap rail")
    scrap_recovered_fraction: Fraction = Field(
        PAPER.scrap_recovered_fraction, description="Share of the old rail's weight that is sold as scrap"
    )
    defect_work_usd: Usd = Field(
        PAPER.defect_work_usd, description="Labour, equipment and welds to repair a detected defect"
    )
    break_work_usd: Usd = Field(PAPER.break_work_usd, description="Labour, equipment and welds to repair a break")
    tax_fraction: Fraction = Field(PAPER.tax_fraction, description="Marginal tax rate, taken off repair costs")
    train_hour_usd: Usd = Field(PAPER.train_hour_usd, description="Cost of delaying one train for an hour")
    train_mgt: float = Field(PAPER.train_mgt, ge=1e-5, le=1, description="Weight of a train, for the delay fits")
    defect_delay_fit: DefectDelayFit | None = optional("Delay from repairing a defect; the paper's fit by default")
    defect_delay_usd: Usd | None = optional(in_place_of("defect_delay_fit", "Your own cost of that delay"))
    break_delay_fit: BreakDelayFit | None = optional("Delay from repairing a break; the paper's fit by default")
    break_delay_usd: Usd | None = optional(in_place_of("break_delay_fit", "Your own cost of that delay"))
    derailments_per_break: Fraction = Field(
        PAPER.derailments_per_break, description="Share of broken rails that derail a train"
    )
    derailment_damage_usd: Usd = Field(
        PAPER.derailment_damage_usd, description="Reported damage to track and equipment in one derailment"
    )
    damage_multiplier: float = Field(
        PAPER.damage_multiplier,
        ge=0,
        le=100,
        description="Multiplies the reported damage, to allow for losses that go unreported",
    )
    derailment_outage_hours: float = Field(
        PAPER.derailment_outage_hours, ge=0, le=10_000, description="How long a derailment closes the line"
    )
    headway_at_one_mgt_hours: float = Field(
        PAPER.headway_at_one_mgt_hours,
        ge=0.01,
        le=10_000,
        description="Time between trains at 1 MGT a year, for the delay after a derailment",
    )
    extra_derailment_usd: Usd = Field(
        PAPER.extra_derailment_usd, description="Added to each derailment, as for hazardous materials or passengers"
    )

    @model_validator(mode="after")
    def _with_one_cost_for_each_delay(self) -> Self:
        if not one_of(self, "defect_delay_fit", "defect_delay_usd", required=False):
            self.defect_delay_fit = DefectDelayFit()
        if not one_of(self, "break_delay_fit", "break_delay_usd", required=False):
            self.break_delay_fit = BreakDelayFit()
        if self.scrap_recovered_fraction * self.scrap_rail_ton_usd > self.new_rail_ton_usd:
            raise InputError(
                "/scrap_rail_ton_usd",
                Message("The scrap is worth more than the new rail. Check {field:new_rail_ton_usd}."),
            )
        return self

    def prices(self, annual_mgt: float) -> cost.Prices:
        """The prices as the cost model takes them.

        Raises InputError if a delay fit gives no usable cost at this traffic.
        """
        delays = {f"{repair}_delay": self._delay(repair, annual_mgt) for repair in ("defect", "break")}
        plain = {field.name: getattr(self, field.name) for field in fields(PAPER) if field.name not in delays}
        return cost.Prices(**plain, **delays)  # type: ignore[arg-type]

    def price_warnings(self, annual_mgt: float) -> list[Notice]:
        fitted = [
            field_name(f"{repair}_delay_usd") for repair in ("defect", "break") if getattr(self, f"{repair}_delay_fit")
        ]
        if not fitted or annual_mgt <= cost.DELAY_FITS_HOLD_TO_MGT:
            return []
        message = Message(
            "The fitted train delay from a repair grows exponentially with traffic, and is unrealistic above {:g} MGT "
            "a year. Give your own {}.",
            cost.DELAY_FITS_HOLD_TO_MGT,
            joined(" and ", fitted),
        )
        return [Notice(code="delay_fit_out_of_range", message=message, pointer="/annual_mgt")]

    def _delay(self, repair: str, annual_mgt: float) -> cost.DelayFit | float:
        fit = getattr(self, f"{repair}_delay_fit")
        if fit is None:
            return float(getattr(self, f"{repair}_delay_usd"))
        trains = cost.trains_per_day(annual_mgt, self.train_mgt)
        if fit.per_daily_train * trains > _MOST_DELAY_EXPONENT:
            raise InputError(
                f"/{repair}_delay_fit",
                Message(
                    "At {:,.0f} trains a day this fit gives no usable cost. Check {field:train_mgt}, or give {}.",
                    trains,
                    field_name(repair + "_delay_usd"),
                ),
            )
        return cost.DelayFit(fit.base_hours, fit.per_daily_train)
