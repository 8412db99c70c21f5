"""`breakage`: the fraction of cracks that break the rail, when the steel, the loads and the site vary at random."""

import numpy as np

from models.fracture import trials
from models.fracture.population import GROUP
from models.sampling.ratios import LEVEL
from scenarios.breakage.figures import PERCENTILES, BreakageFigures, ByAge, Spread, figures_of
from scenarios.breakage.population import crack_sampler, distinct_cracks
from scenarios.breakage.request import BreakageInputs
from scenarios.breakage.warnings import breakage_warnings
from scenarios.core.declarations import Block, Checkpoint, Json, Presentation, Simulation, Table
from scenarios.core.limits import Work
from scenarios.core.messages import Message, field_name
from scenarios.core.plots import Plot, Series
from scenarios.core.precision import blocks_to_run, judged, precision_warnings
from scenarios.core.schemas import Result
from scenarios.inputs.inspections import grid_headline, grid_plot, grid_tables

MODEL_VERSION = "1"


class BreakageResult(BreakageFigures, Result):
    inputs: BreakageInputs


def next_round(inputs: BreakageInputs, state: Json) -> list[Block] | BreakageResult:
    so_far = None if state is None else estimates(inputs, state)
    blocks = blocks_to_run(inputs, so_far, _trial_seconds(inputs), group=GROUP)
    if blocks or so_far is None:
        return blocks
    warnings = breakage_warnings(inputs, so_far) + precision_warnings(so_far)
    return BreakageResult(**dict(so_far), inputs=inputs, warnings=warnings, model_version=MODEL_VERSION)


def run_block(inputs: BreakageInputs, task: Json, checkpoint: Checkpoint) -> Json:
    start, stop = task
    return _to_json(crack_sampler(inputs).run(start, stop, checkpoint))


def fold(inputs: BreakageInputs, state: Json, summary: Json) -> Json:
    return summary if state is None else _to_json(trials.merged_sums(_from_json(state), _from_json(summary)))


def estimates(inputs: BreakageInputs, state: Json) -> BreakageFigures:
    return judged(figures_of(inputs, _from_json(state)), inputs.precision)


def _to_json(sums: trials.TrialSums) -> Json:
    """The sums in sparse form, because most bins of a histogram are empty."""
    return {name: [each.shape, np.flatnonzero(each).tolist(), each[each != 0].tolist()] for name, each in sums.items()}


def _from_json(summary: Json) -> trials.TrialSums:
    sums = {name: np.zeros(shape) for name, (shape, _, _) in summary.items()}
    for name, (_, places, values) in summary.items():
        sums[name].flat[places] = values
    return sums


def _trial_seconds(inputs: BreakageInputs) -> float:
    growing = 0.0 if distinct_cracks(inputs) else inputs.crack_seconds()
    return trials.inspection_seconds(inputs.regime()) + growing


def work(inputs: BreakageInputs) -> Work:
    return Work(
        seconds=inputs.replicates * _trial_seconds(inputs) + (distinct_cracks(inputs) or 0) * inputs.crack_seconds(),
        memory_bytes=30e6,
        pointer="/replicates",
        advice=Message("Lower {field:replicates}, or give a {field:library_size}."),
    )


def present(result: BreakageResult) -> Presentation:
    inputs, grid = result.inputs, result.break_fraction
    cells = [[f"{100 * c.mean:.3g} ({100 * c.low:.3g} to {100 * c.high:.3g})" for c in row] for row in grid]
    first, *tables = grid_tables(inputs, cells, result)
    title = f"{first.title}, with {LEVEL:.0%} intervals ({result.replicates:,} trials, seed {inputs.seed})"
    tables = [first._replace(title=title), *tables, _spreads(result)]
    plots = [grid_plot(inputs, *([[getattr(c, end) for c in row] for row in grid] for end in ("mean", "low", "high")))]
    if result.influences:
        rows = [
            (
                field_name(each.input, bare=True),
                "none" if each.life_variance_share is None else f"{100 * each.life_variance_share:.1f}",
                f"{100 * each.least_break_fraction:.3g} to {100 * each.most_break_fraction:.3g}",
            )
            for each in result.influences
        ]
        tables.append(
            Table(
                "What matters most", ("Input", "Share of life's variance, %", "Break fraction, best to worst, %"), rows
            )
        )
    if result.by_age:
        plots += _age_plots(inputs, result.by_age)
    return Presentation(grid_headline(inputs, grid[0][0].mean, result), tables, plots)


def _spreads(result: BreakageResult) -> Table:
    unit, size_unit = result.inputs.unit_name(), "%HA" if result.inputs.crack.size_unit_used() == "pct" else "mm"
    spreads: list[tuple[str, Spread | None]] = [(f"Life, {unit}", result.life)]
    for interval, size, left in zip(result.inputs.intervals(), result.size_at_detection, result.life_left, strict=True):
        spreads += [
            (f"Size at detection, {size_unit}, testing every {interval:g}", size),
            (f"Life left at detection, {unit}, testing every {interval:g}", left),
        ]
    rows = [(label, *(f"{value:,.4g}" for _, value in spread)) for label, spread in spreads if spread]
    return Table("Percentiles", ("Figure", *(f"{percent}%" for percent in PERCENTILES)), rows)


def _age_plots(inputs: BreakageInputs, by_age: ByAge) -> list[Plot]:
    ages, size = (
        by_age.ages_mgt,
        f"{inputs.large_size_pct:g} %HA" if inputs.large_size_mm is None else f"{inputs.large_size_mm:g} mm",
    )
    chances = [
        Series("Started", ages, by_age.started),
        Series(f"Past {size}", ages, [each.mean for each in by_age.large]),
    ]
    breaks = [
        Series(
            "Every " + inputs.with_unit(f"{interval:g}"),
            ages,
            [c.mean for c in row],
            "line",
            [c.low for c in row],
            [c.high for c in row],
        )
        for interval, row in zip(inputs.intervals(), by_age.breaks_per_mile, strict=True)
    ]
    return [
        Plot("Cracks in one rail, with no tests", "Rail age, MGT", "Chance", chances),
        Plot("Breaks since the rail was new", "Rail age, MGT", "Breaks per mile", breaks),
    ]


SCENARIO = Simulation(
    name="breakage",
    summary="Share of cracks that break the rail when steel, loads and site all scatter, and the longest safe wait",
    source="INNOTRACK deliverable D4.2.2, section 3; Broek and Rice 1981, FRA/ORD-81/31, section 9.2",
    model_version=MODEL_VERSION,
    inputs=BreakageInputs,
    result=BreakageResult,
    example={
        "crack": {"kind": "foot-crack", "initial_depth_mm": 2},
        "interval": [182, 365, 730],
        "action_time": [0, 28, 182],
        "unit": "days",
        "replicates": 1000,
        "seed": 422,
    },
    work=work,
    next_round=next_round,
    run_block=run_block,
    fold=fold,
    estimates=estimates,
    present=present,
    presets={
        "Foot cracks on timber sleepers, in any weather": {
            "crack": {"kind": "foot-crack", "initial_depth_mm": 2, "sleepers": "timber"},
            "scatter": [
                {"input": "toughness_mpa_sqrt_m", "kind": "normal", "mean": 35, "sd": 3},
                {"input": "support_factor", "kind": "lognormal", "median": 1, "factor": 1.99},
                {"input": "rail_temp_c", "kind": "uniform", "low": -10, "high": 25},
            ],
            "interval": [91, 182, 365],
            "action_time": [0, 28],
            "unit": "days",
            "target_break_fraction": 0.1,
            "replicates": 2000,
        },
        "Transverse fissures in the 1981 report's six steels": {
            "crack": {"kind": "crack-growth", "geometry": "transverse-fissure"},
            "interval": [20, 40, 80],
            "action_time": [0, 5],
            "formation": "mixed-freight",
            "replicates": 2000,
        },
    },
)
