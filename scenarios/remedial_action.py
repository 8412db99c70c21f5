"""`remedial-action`: what the rules require once a defect is found, and how near to breaking it may be."""

from datetime import date
from typing import Literal, Self

from pydantic import Field, model_validator

from models.days import date_of, day_of
from models.inspection import sizing
from models.inspection.growth import GrowthCurve
from models.numerics import DAYS_PER_YEAR
from models.records import DefectType
from models.records.sizes import may_be_a_fraction
from models.rules.remedy import ClassNotCoveredError, FoundDefect, RemedyOption, UnmeasuredError
from models.rules.rule_set import RuleSet
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError
from scenarios.core.limits import Work
from scenarios.core.messages import Message
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result, optional
from scenarios.inputs.growth import GUIDE_GROWTH, Growth, GrowthTable, growth_curve_in_pct, growth_warnings
from scenarios.inputs.quantities import AnnualMgt, Day, Inches, SizePct
from scenarios.inputs.rules import (
    OWN_RULES,
    RULE_SET,
    OwnRules,
    RuleSetName,
    TrackClassInput,
    chosen_rules,
    class_under,
)
from scenarios.inputs.sizing_error import ErrorMeanIn, ErrorSdIn, HeadAreaIn2, sizing_error_warnings
from scenarios.plan.naming import counted

MODEL_VERSION = "4"

_TRANSVERSE = ("detail_fracture", "transverse_fissure", "compound_fissure", "engine_burn_fracture", "defective_weld")


class RemedialActionInputs(Inputs):
    defect_type: DefectType = Field(description="The type of defect, as the remedial table names it")
    size_pct: SizePct | None = optional("Size of a transverse defect, in percent of the head's area")
    length_in: Inches | None = optional("Length of any other defect")
    depth_in: Inches | None = optional("Depth of flattened rail or a crushed head")
    breakout: bool = Field(False, description="A piece has broken out of the head")
    broken: bool = Field(False, description="The rail has parted, so it takes the remedy for 100% whatever its size")
    moon_shaped: bool = Field(
        False, description="A broken base is a moon-shaped breakout from a derailment, at most a third of its width"
    )
    track_class: TrackClassInput
    found_on: Day = Field(description=Description("Day that it was found{api:, as YYYY-MM-DD}"))
    found_by: Literal["test", "service"] = Field(
        "test", description=Description("{choice:test} means an internal rail test under 213.237")
    )
    passenger: bool = Field(False, description="Give the speeds for passenger trains")
    annual_mgt: AnnualMgt | None = optional(
        Description("Traffic a year; with {field:size_pct}, it gives the chances of a break")
    )
    growth: Growth = GUIDE_GROWTH
    error_mean_in: ErrorMeanIn = sizing.SizingError.mean_in
    error_sd_in: ErrorSdIn = sizing.SizingError.sd_in
    head_area_in2: HeadAreaIn2 = sizing.SizingError.head_area_in2
    rules: OwnRules | None = optional(OWN_RULES)
    rule_set: RuleSetName | None = optional(RULE_SET)

    @model_validator(mode="after")
    def _the_rules_can_be_applied(self) -> Self:
        rules = chosen_rules(self)
        if self.passenger and not rules.allows_passenger_trains(class_under(rules, self.track_class)):
            raise InputError("/passenger", "Passenger trains may not run on this class of track.")
        try:
            self.options(rules)
        except ClassNotCoveredError as error:
            raise InputError("/track_class", str(error)) from None
        except UnmeasuredError as error:
            raise InputError(f"/{error.field}", f"Required for a {self.defect_type.replace('_', ' ')}.") from None
        self.curve()
        return self

    def options(self, rules: RuleSet) -> list[RemedyOption]:
        found_day = day_of(self.found_on)
        defect = FoundDefect(
            type=self.defect_type,
            track_class=class_under(rules, self.track_class),
            found_day=found_day,
            found_by_test=self.found_by == "test",
            inspected_day=found_day,
            size_pct=self.size_pct,
            length_in=self.length_in,
            depth_in=self.depth_in,
            breakout=self.breakout,
            moon_shaped=self.moon_shaped,
            broken=self.broken,
        )
        return rules.remedy_options(defect)

    def growing_size_pct(self) -> float | None:
        """The size, if the growth curve describes this defect.

        Our curves are for detail fractures. A caller's own table is taken to describe any transverse defect.
        """
        described = _TRANSVERSE if isinstance(self.growth, GrowthTable) else _TRANSVERSE[:1]
        return self.size_pct if self.defect_type in described and not self.broken else None

    def curve(self) -> GrowthCurve:
        return growth_curve_in_pct(self.growth, annual_mgt=self.annual_mgt)

    def error(self) -> sizing.SizingError:
        return sizing.SizingError(self.error_mean_in, self.error_sd_in, self.head_area_in2)


class SpeedStage(Outputs):
    stage: str = Field(
        description="`at_once`, `first_days`, `until_barred`, `bars_overdue`, `barred` or `inspection_overdue`"
    )
    speed_limit_mph: float = Field(description="Never above the class's own speed")
    until: date | None = Field(description="Last day of the stage, if a date ends it")
    break_chance: float | None = Field(description="Modelled chance that the rail has broken by the end of that day")


class Course(Outputs):
    """One lawful alternative, with its speeds and dates."""

    notes: list[str]
    asks: list[str] = Field(description="What each note requires")
    stages: list[SpeedStage]
    bars_due: date | None = Field(description="Last day for joint bars; the day found, if they must come first")
    inspection_due: date | None = Field(description="Last day for the next inspection")


class RemedialActionResult(Result):
    options: list[list[str]] = Field(description="The alternatives, each a list of the notes that apply together")
    courses: list[Course] = Field(description="The speeds and dates of each alternative, in the same order")
    days_to_break: float | None = Field(description="Days until the growth curve ends in a break, if the size is right")
    paragraph: str
    rules_edition: str
    inputs: RemedialActionInputs


def calculate(inputs: RemedialActionInputs) -> RemedialActionResult:
    rules, found, curve = chosen_rules(inputs), day_of(inputs.found_on), inputs.curve()
    size, daily_mgt = inputs.growing_size_pct(), (inputs.annual_mgt or 0) / DAYS_PER_YEAR
    error = inputs.error()

    def dated(day: int | None) -> date | None:
        return None if day is None else date_of(day)

    def break_chance(day: int | None) -> float | None:
        if day is None or size is None or not daily_mgt:
            return None
        return sizing.chance_of_break(curve, measured_pct=size, within_mgt=(day - found) * daily_mgt, error=error)

    def course(option: RemedyOption) -> Course:
        return Course(
            notes=list(option.notes),
            asks=[rules.note_in_words(note) for note in option.notes],
            stages=[
                SpeedStage(stage=name, speed_limit_mph=speed, until=dated(last), break_chance=break_chance(last))
                for name, speed, last in option.stages(found, passenger=inputs.passenger)
            ],
            bars_due=dated(option.bars_due),
            inspection_due=dated(option.inspection_due),
        )

    options = inputs.options(rules)
    return RemedialActionResult(
        options=[list(option.notes) for option in options],
        courses=[course(option) for option in options],
        days_to_break=sizing.mgt_left(curve, size) / daily_mgt if size is not None and daily_mgt else None,
        paragraph=rules.remedial_paragraph,
        rules_edition=rules.edition,
        inputs=inputs,
        warnings=_warnings(inputs, rules, has_entry=bool(options)),
        model_version=MODEL_VERSION,
    )


def _warnings(inputs: RemedialActionInputs, rules: RuleSet, *, has_entry: bool) -> list[Notice]:
    warnings = []
    if not has_entry:
        message = "The table has no entry for a defect this small. That does not make it safe: it will grow."
        pointer = "/length_in" if inputs.size_pct is None else "/size_pct"
        warnings.append(Notice(code="below_the_table", message=message, pointer=pointer))
    if inputs.size_pct and may_be_a_fraction(inputs.size_pct):
        size = inputs.size_pct
        message = f"The size is read as {size:g}% of the head. If it was meant as a fraction, give {100 * size:g}."
        warnings.append(Notice(code="size_in_doubt", message=message, pointer="/size_pct"))
    if caveat := rules.remedy_caveat(str(inputs.track_class)):
        warnings.append(Notice(code=caveat[0], message=caveat[1], pointer="/track_class"))
    if inputs.annual_mgt is not None and inputs.size_pct is None:
        message = Message("The growth model needs {field:size_pct}, so the chance of a break cannot be estimated.")
        warnings.append(Notice(code="no_growth_estimate", message=message, pointer="/size_pct"))
    elif inputs.annual_mgt is not None and inputs.growing_size_pct() is None:
        cause = (
            "The rail has already broken" if inputs.broken else "The growth curve does not describe this type of defect"
        )
        warnings.append(
            Notice(
                code="no_growth_estimate", message=f"{cause}, so there is no time to a break.", pointer="/defect_type"
            )
        )
    elif inputs.annual_mgt is not None:
        message = (
            "The days and chances of a break follow one average growth curve and allow for sizing error only; "
            "cold or curved track is faster. They never relax the rule."
        )
        warnings.append(Notice(code="model_never_relaxes_the_rule", message=message, pointer="/growth"))
        warnings += growth_warnings(inputs.curve(), "/growth") + sizing_error_warnings(inputs.error(), "/error_mean_in")
    return warnings


def present(result: RemedialActionResult) -> Presentation:
    notes = ", or ".join(f"note{'s' * (len(each) > 1)} {' and '.join(each)}" for each in result.options)
    headline = f"{result.paragraph} requires {notes}." if notes else f"{result.paragraph} has no entry for this size."
    if result.days_to_break is not None:
        headline += f" By the growth curve it breaks in about {counted(round(result.days_to_break), 'day')}."
    tables = [
        Table(
            " ".join(f"{letter}: {asks}" for letter, asks in zip(course.notes, course.asks, strict=True)),
            ("Stage", "Speed, mph", "Until", "Chance of a break"),
            [
                (
                    stage.stage.replace("_", " "),
                    f"{stage.speed_limit_mph:g}",
                    str(stage.until or ""),
                    _chance(stage.break_chance),
                )
                for stage in course.stages
            ],
        )
        for course in result.courses
    ]
    return Presentation(headline, tables, _speed_plot(result) + _break_plot(result))


def _chance(chance: float | None) -> str:
    """The model leaves out scatter in growth, so the digits of a tiny chance would mean nothing."""
    return "" if chance is None else "under 0.0001" if chance < 1e-4 else f"{chance:.2g}"


def _speed_plot(result: RemedialActionResult) -> list[Plot]:
    series = [
        Series(
            " and ".join(course.notes),
            [stage.stage.replace("_", " ") for stage in course.stages],
            [stage.speed_limit_mph for stage in course.stages],
            "bars",
        )
        for course in result.courses
    ]
    return [Plot("Speed limits", "Stage", "mph", series)] if series else []


def _break_plot(result: RemedialActionResult) -> list[Plot]:
    inputs = result.inputs
    if result.days_to_break is None or inputs.size_pct is None or inputs.annual_mgt is None:
        return []
    deadlines = {
        (stage.until - inputs.found_on).days: stage.stage.replace("_", " ")
        for course in result.courses
        for stage in course.stages
        if stage.until
    }
    curve, error, daily_mgt = inputs.curve(), inputs.error(), inputs.annual_mgt / DAYS_PER_YEAR
    last_day = max(1, 2 * result.days_to_break, *deadlines)
    days = [last_day * step / 80 for step in range(81)]
    chances = [
        100 * sizing.chance_of_break(curve, measured_pct=inputs.size_pct, within_mgt=day * daily_mgt, error=error)
        for day in days
    ]
    marks = [Mark(f"End of {name}", x=day) for day, name in deadlines.items()]
    series = [Series("By the model", days, chances)]
    return [Plot("Chance that it has broken", "Days since it was found", "Percent", series, marks)]


_FOUND = {"track_class": 4, "found_on": "2025-03-10"}
_FRACTURE = {"defect_type": "detail_fracture", "size_pct": 20, **_FOUND, "annual_mgt": 60}


SCENARIO = Calculation(
    name="remedial-action",
    summary="What the rules require for a found defect: the alternatives, with their speeds and dates",
    source="49 CFR 213.113(c); an aid to compliance, and the current regulation governs",
    model_version=MODEL_VERSION,
    inputs=RemedialActionInputs,
    result=RemedialActionResult,
    example=_FRACTURE,
    presets={
        "A small detail fracture": _FRACTURE,
        "A large detail fracture": _FRACTURE | {"size_pct": 65},
        "A bolt-hole crack": {"defect_type": "bolt_hole_crack", "length_in": 1.25, **_FOUND},
        "A broken rail": {"defect_type": "ordinary_break", "found_by": "service", **_FOUND},
    },
    work=lambda inputs: Work(5e-3, result_bytes=8000) if inputs.rules else Work(150e-6, closed_form=True),
    calculate=calculate,
    present=present,
)
