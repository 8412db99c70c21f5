"""`detail-fracture`: the life of a detail fracture under the track's conditions, and what each of them does to it."""

from pydantic import Field

from models.fracture.detail_fracture import DetailFracture
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.descriptions import Description, PathTarget, path_to
from scenarios.core.limits import Work
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Outputs, Result
from scenarios.inputs.detail_fracture import DETECTABLE_PCT, FACTOR_ENDS, DetailFractureInputs
from scenarios.inputs.grown_crack import Curve, as_output

MODEL_VERSION = "1"

# Each factor's name, and how one of its values is written.
_WORDS = {
    "curve_deg": ("Curve", "{:g}°"),
    "section": ("Rail section", "{}"),
    "modulus_ksi": ("Track modulus", "{:g} ksi"),
    "dynamics": ("Dynamics", "{:g} times FAST"),
    "axle_tons": ("Axle load *", "{:g} tons"),
    "below_neutral_f": ("Cold", "{:g} °F below neutral"),
    "residual_ksi": ("Residual stress", "{:g} ksi"),
}
_AXLE_NOTE = "* On axle load our model contradicts the report, which gives light axles the shorter life"


class FactorEnd(Outputs):
    """The result with one factor at an end of its range, and every other input as it was given."""

    value: float | str
    life_mgt: float
    critical_size_pct: float | None
    safe_life_mgt: float


class FactorEffect(Outputs):
    factor: str = Field(description=path_to(PathTarget("input"), Description("The input's name")))
    shortest: FactorEnd = Field(description="The end of its range that gives the shorter life")
    longest: FactorEnd


class DetailFractureResult(Result):
    life_mgt: float = Field(description="Tonnage from `start_pct` to `end_pct`, even if the rail would break before")
    critical_size_pct: float | None = Field(
        description="Size at which wheels of 45 kip break the rail, in the coldest season. Null if it is over 80"
    )
    safe_life_mgt: float = Field(
        description="Tonnage from `start_pct` to the lesser of `end_pct` and the critical size"
    )
    curve: Curve | None = Field(
        description="Size against tonnage over the safe life, in the form that `growth` takes. Null if that life is 0"
    )
    factors: list[FactorEffect] = Field(
        description="Each factor's effect over its range, as in the report's Figure 10: the shortest life first"
    )
    inputs: DetailFractureInputs


def calculate(inputs: DetailFractureInputs) -> DetailFractureResult:
    flaw = DetailFracture(inputs.conditions())
    return DetailFractureResult(
        life_mgt=flaw.life_mgt(*inputs.span()),
        critical_size_pct=_critical_pct(flaw),
        safe_life_mgt=flaw.safe_life_mgt(*inputs.span()),
        curve=as_output(inputs.curve(flaw)),
        factors=sorted((_effect(inputs, name) for name in FACTOR_ENDS), key=lambda effect: effect.shortest.life_mgt),
        inputs=inputs,
        warnings=inputs.warnings(flaw),
        model_version=MODEL_VERSION,
    )


def _effect(inputs: DetailFractureInputs, factor: str) -> FactorEffect:
    def at(value: float | str) -> FactorEnd:
        flaw = DetailFracture(inputs.model_copy(update={factor: value}).conditions())
        return FactorEnd(
            value=value,
            life_mgt=flaw.life_mgt(*inputs.span()),
            critical_size_pct=_critical_pct(flaw),
            safe_life_mgt=flaw.safe_life_mgt(*inputs.span()),
        )

    shortest, longest = sorted((at(value) for value in FACTOR_ENDS[factor]), key=lambda end: end.life_mgt)
    return FactorEffect(factor=factor, shortest=shortest, longest=longest)


def _critical_pct(flaw: DetailFracture) -> float | None:
    size = flaw.critical_size()
    return size and 100 * size


def present(result: DetailFractureResult) -> Presentation:
    inputs, factors = result.inputs, result.factors
    life = f"MGT from {inputs.start_pct:g} to {inputs.end_pct:g} %HA, if the rail did not break"
    shortest, longest = [each.shortest.life_mgt for each in factors], [each.longest.life_mgt for each in factors]
    bars = Series("Life", [_WORDS[each.factor][0] for each in factors], shortest, "spans", shortest, longest)
    plots = [
        Plot(f"Each factor's effect. {_AXLE_NOTE}", "Factor", life, [bars], [Mark("This case", y=result.life_mgt)])
    ]
    if result.curve:
        sizes = Series("Size", result.curve.mgt or [], result.curve.sizes_pct or [])
        plots.append(Plot("Growth over the safe life", "Tonnage, MGT", "Size, %HA", [sizes]))
    figures = [
        ("Safe life, MGT", _figure(result.safe_life_mgt)),
        ("Critical size, %HA", _figure(result.critical_size_pct) if result.critical_size_pct else "over 80"),
        (life, _figure(result.life_mgt)),
    ]
    rows = [
        (
            _WORDS[each.factor][0],
            *(
                cell
                for end in (each.shortest, each.longest)
                for cell in (
                    _WORDS[each.factor][1].format(end.value),
                    _figure(end.life_mgt),
                    _figure(end.safe_life_mgt),
                )
            ),
        )
        for each in factors
    ]
    lives = "Life unbroken, MGT", "Safe life, MGT"
    columns = ("Factor", "Worst in the report's range", *lives, "Best in it", *lives)
    tables = [
        Table("This case", ("Figure", "Value"), figures),
        Table(f"One factor changed at a time. {_AXLE_NOTE}", columns, rows),
    ]
    return Presentation(_headline(result), tables, plots)


def _headline(result: DetailFractureResult) -> str:
    inputs, shortest = result.inputs, result.inputs.shortest_safe_life_mgt()
    cold = max(0, *(cold for cold, _ in inputs.conditions().seasons))
    rail = inputs.section if isinstance(inputs.section, str) else "your own section"
    track = f"a {inputs.curve_deg:g}° curve" if inputs.curve_deg else "tangent track"
    sentences = [_outcome(result), f"That is for {rail} on {track}, down to {cold:g} °F below neutral."]
    if _figure(shortest) != _figure(result.safe_life_mgt):
        sentences.append(f"At the coldest, under the heaviest wheels, it lasts only {_figure(shortest)} MGT.")
    if inputs.start_pct < DETECTABLE_PCT:
        sentences.append(f"Do not count on that: below {DETECTABLE_PCT:g} %HA the model is far too slow.")
    return " ".join(sentences)


def _outcome(result: DetailFractureResult) -> str:
    inputs, critical, life = result.inputs, result.critical_size_pct, _figure(result.safe_life_mgt)
    flaw = f"By our model, a detail fracture of {inputs.start_pct:g} %HA"
    if critical is None or critical >= inputs.end_pct:
        return f"{flaw} grows to {inputs.end_pct:g} %HA in {life} MGT, and is not yet critical."
    if critical <= inputs.start_pct:
        return f"{flaw} could break the rail under the next train: the critical size is {_figure(critical)} %HA."
    return f"{flaw} reaches its critical size, {_figure(critical)} %HA, after {life} MGT."


def _figure(value: float) -> str:
    return f"{value:,.0f}" if value >= 100 else f"{value:.1f}" if value >= 1 else f"{value:.2g}"


SCENARIO = Calculation(
    name="detail-fracture",
    summary="Life of a detail fracture, from the curve, the cold, the rail section and the axle load",
    source="Our own model, after Orringer 1990, section 2.1.2",
    model_version=MODEL_VERSION,
    inputs=DetailFractureInputs,
    result=DetailFractureResult,
    example={"section": "136RE", "curve_deg": 0, "below_neutral_f": 14},
    work=lambda inputs: Work(
        seconds=(1 + 2 * len(FACTOR_ENDS)) * inputs.seconds() / 2, result_bytes=10_000, advice="Give fewer seasons."
    ),
    calculate=calculate,
    present=present,
    presets={
        "136-pound rail in a 6 degree curve": {"curve_deg": 6},
        "115-pound tangent rail": {"section": "115RE"},
        "136-pound tangent rail in a cold snap": {"below_neutral_f": 80},
        "136-pound tangent rail through a hard winter": {
            "below_neutral_f": [
                {"below_neutral_f": 0, "share": 4},
                {"below_neutral_f": 30, "share": 5},
                {"below_neutral_f": 70, "share": 3},
            ]
        },
    },
)
