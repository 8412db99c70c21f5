"""`sensitivity`: which inputs of another calculation change one of its outputs the most."""

from pydantic import Field

from models.inspection.elasticity import arc_elasticity
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.faults import parse
from scenarios.core.messages import Message, field_name
from scenarios.core.paths import number_at
from scenarios.core.plots import Mark, Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result
from scenarios.inputs.track_year import SOURCE
from scenarios.inputs.variation import NAME, InputRange, Variation

MODEL_VERSION = "1"

_MOST_DRAWN = 15


class SensitivityInputs(Variation):
    pass


class Elasticity(Outputs):
    input: str
    elasticity: float | None = Field(
        description="(output range / input range) x (base input / base output); null where that does not exist"
    )
    base: float = Field(description="The input's value in the request")
    minimum: float
    maximum: float
    output_at_minimum: float | None
    output_at_maximum: float | None


class SensitivityResult(Result):
    base_output: float | None = Field(description="The output for the request as given; null if it has none")
    elasticities: list[Elasticity] = Field(description="Sorted by absolute value, the largest first")
    inputs: SensitivityInputs


def calculate(inputs: SensitivityInputs) -> SensitivityResult:
    studied = inputs.studied()

    def run(case: Inputs) -> tuple[float | None, list[Notice]]:
        result = studied.calculate(case)
        figures = result.model_dump(mode="json", include={inputs.output.partition(".")[0]})
        return number_at(figures, inputs.output), result.warnings

    base_output, at_base = run(parse(studied.inputs, inputs.request))
    warnings = [each.model_copy(update={"pointer": f"/request{each.pointer}"}) for each in at_base]
    if not base_output:
        message = (
            f"For this request the output {'is zero' if base_output == 0 else 'has no value'}, so it has no elasticity."
        )
        warnings.append(Notice(code="no_base_output", message=message, pointer="/output"))
    rows = []
    for index, tried in enumerate(inputs.tried()):
        pointer, outputs = f"/ranges/{index}" if inputs.ranges else "/change_pct", []
        for end in (tried.minimum, tried.maximum):
            output, notices = run(inputs.at(tried.input, end))
            outputs.append(output)
            warnings += [
                Notice(
                    code=each.code,
                    message=Message("With {} at {:g}: {}", field_name(tried.input), end, each.message),
                    pointer=pointer,
                )
                for each in notices
                if each.code not in {known.code for known in warnings}
            ]
        rows.append(_row(tried, number_at(inputs.request, tried.input) or 0.0, base_output, *outputs))
        warnings += _row_warnings(rows[-1], base_output, pointer) if base_output else []
    rows.sort(key=lambda row: 1 if row.elasticity is None else -abs(row.elasticity))
    return SensitivityResult(
        base_output=base_output, elasticities=rows, inputs=inputs, warnings=warnings, model_version=MODEL_VERSION
    )


def _row(
    tried: InputRange, base: float, base_output: float | None, low: float | None, high: float | None
) -> Elasticity:
    elasticity = None
    if base_output and low is not None and high is not None:
        elasticity = arc_elasticity(tried.maximum - tried.minimum, high - low, base_input=base, base_output=base_output)
    return Elasticity(
        **dict(tried),
        base=base,
        elasticity=elasticity,
        output_at_minimum=low,
        output_at_maximum=high,
    )


def _row_warnings(row: Elasticity, base_output: float, pointer: str) -> list[Notice]:
    low, high, slack = row.output_at_minimum, row.output_at_maximum, 1e-6 * abs(base_output)
    if row.elasticity is None or low is None or high is None:
        code, why = (
            "no_elasticity",
            "has no elasticity: at one end of its range the output has no value, or is out of scale",
        )
    elif row.base == 0:
        code, why = "base_input_is_zero", "is zero in the request, so its elasticity is zero whatever its effect"
    elif not row.minimum <= row.base <= row.maximum:
        code, why = "base_outside_range", f"is {row.base:g} in the request, which is outside its range"
    elif not min(low, high) - slack <= base_output <= max(low, high) + slack:
        code, why = "output_turns", "moves the output both up and down within its range, which its elasticity hides"
    else:
        return []
    return [Notice(code=code, message=Message("{} {}.", field_name(row.input), why), pointer=pointer)]


def present(result: SensitivityResult) -> Presentation:
    def shown(value: float | None, form: str = ",.6g") -> str:
        if value is None:
            return "none"
        return format(value, ",.0f" if 1e5 <= abs(value) < 1e15 else form)

    output, first = field_name(result.inputs.output, bare=True), result.elasticities[0]
    headline = Message("{} is {}, and ", output, shown(result.base_output))
    if first.elasticity:
        most = field_name(first.input, bare=True)
        headline += Message("is most sensitive to {}, with an elasticity of {:.3g}.", most, first.elasticity)
    else:
        headline += "has no elasticity to these inputs."
    rows = [
        (
            field_name(row.input, bare=True),
            shown(row.elasticity, ".3f"),
            *map(shown, (row.minimum, row.base, row.maximum, row.output_at_minimum, row.output_at_maximum)),
        )
        for row in result.elasticities
    ]
    columns = ("Input", "Elasticity", "Minimum", "Base", "Maximum", "Output at minimum", "At maximum")
    drawn = result.elasticities[:_MOST_DRAWN]
    names = [field_name(row.input, bare=True) for row in drawn]
    bars = [Series("Elasticity", names, [row.elasticity for row in drawn], "bars")]
    ends = [
        Series("Input at its minimum", names, [row.output_at_minimum for row in drawn], "points"),
        Series("Input at its maximum", names, [row.output_at_maximum for row in drawn], "points"),
    ]
    base = [] if result.base_output is None else [Mark("Base", y=result.base_output)]
    plots = [
        Plot("Arc elasticity", "Input", "Percent of output for each percent of input", bars),
        Plot("The output at the ends of each range", "Input", output, ends, base),
    ]
    return Presentation(headline, [Table("", columns, rows)], plots)


TABLE_1 = {
    "calculation": "inspection-schedule",
    "request": {"annual_mgt": 20, "rail_age_mgt": 300, "tests_per_year": 1},  # one interval of 20 MGT
    "output": "breaks_per_mile",
    "ranges": [
        {"input": path, "minimum": minimum, "maximum": maximum}
        for path, minimum, maximum in (
            ("rail_age_mgt", 0, 1000),
            ("formation.rails_per_mile", 1, 5280),
            ("formation.shape", 2.9, 5.5),
            ("formation.scale_mgt", 1200, 3000),
            ("miss_model.slope", 0.01, 0.021),
            ("miss_model.offset_mgt", 1, 40),
        )
    ],
}

SCENARIO = Calculation(
    name=NAME,
    summary="Which inputs of another calculation move one of its outputs the most, by arc elasticity",
    source=f"{SOURCE}, Table 1 and Fig. 4",
    model_version=MODEL_VERSION,
    inputs=SensitivityInputs,
    result=SensitivityResult,
    example=TABLE_1,
    presets={
        "Broken rails in 20 MGT (Table 1)": TABLE_1,
        "Cost of four tests a year, every input by 10%": {
            "calculation": "annual-cost",
            "request": {
                "track_miles": 200,
                "annual_mgt": 80,
                "rail_age_mgt": 300,
                "spacing": "constant",
                "max_tests_per_year": 5,
            },
            "output": "options.3.total_usd",
        },
        "Misclassification risk, every input by 10%": {
            "calculation": "misclassification-risk",
            "request": {"from_size_pct": 27},
            "output": "misclassified_fraction",
        },
    },
    work=SensitivityInputs.work,
    calculate=calculate,
    present=present,
)
