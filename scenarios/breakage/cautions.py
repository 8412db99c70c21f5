"""What a reader should know about a `breakage` result."""

from models.fracture.cracks import ENDINGS, FOR_TRIALS
from models.fracture.life import grow
from scenarios.breakage.figures import BreakageFigures
from scenarios.breakage.request import SEARCH_FACTOR, BreakageInputs
from scenarios.core.messages import Message
from scenarios.core.schemas import Notice
from scenarios.inputs.detection import detection_warnings
from scenarios.inputs.foot_crack import FootCrack
from scenarios.inputs.inspections import Longest, inspection_warnings
from scenarios.inputs.spectrum import spectrum_warnings

_FEW_BREAKS = 10
_WORTH_TELLING = 1e-4

_ENDINGS = {
    "size_limit": "reach their size limit and not fracture. That counts as a break here",
    "already_critical": "are critical at their initial size, so they break before any test",
    "no_growth": "never grow. They count among the defects, and not among the breaks",
    "arrested": "stop growing. They count among the defects, and not among the breaks",
}


def cautions(inputs: BreakageInputs, figures: BreakageFigures) -> list[Notice]:
    return _of_the_crack(inputs) + _of_the_scatter(inputs) + _of_the_figures(inputs, figures)


def _of_the_crack(inputs: BreakageInputs) -> list[Notice]:
    crack = inputs.crack
    if law := (
        inputs.laws[len(inputs.laws) // 2].material if inputs.laws else inputs.fitted_law and inputs.fitted_law.median
    ):
        crack = crack.model_copy(update={"law" if isinstance(crack, FootCrack) else "material": law})
    warnings = [
        warning.model_copy(update={"pointer": f"/crack{warning.pointer}"})
        for warning in crack.warnings(grow(crack.crack(), FOR_TRIALS))
        if warning.code not in ENDINGS and not (inputs.spectra and warning.pointer.startswith("/spectrum"))
    ]
    for number, each in enumerate(inputs.spectra or ()):
        warnings += spectrum_warnings(each.spectrum, f"/spectra/{number}/spectrum")
    return warnings + (detection_warnings(inputs.detection, "/detection") if inputs.detection else [])


def _of_the_scatter(inputs: BreakageInputs) -> list[Notice]:
    warnings, scatter = [], inputs.scatter or []
    for number, distribution in enumerate(inputs.distributions()):
        if distribution.impossible > _WORTH_TELLING:
            message = f"{100 * distribution.impossible:.2g}% of this distribution is impossible, and was left out."
            warnings.append(Notice(code="distribution_truncated", message=message, pointer=f"/scatter/{number}"))
    if sum(each.input.startswith(("law.", "material.")) for each in scatter) > 1:
        message = Message(
            "The constants of a growth law are correlated, so drawing them separately overstates the scatter. Use "
            "{field:laws} or {field:fitted_law}."
        )
        warnings.append(Notice(code="law_drawn_apart", message=message, pointer="/scatter"))
    if inputs.library_size:
        message = f"The intervals are for this library of {inputs.library_size:,} cracks. Another would differ further."
        warnings.append(Notice(code="library_error_left_out", message=message, pointer="/library_size"))
    return warnings


def _of_the_figures(inputs: BreakageInputs, figures: BreakageFigures) -> list[Notice]:
    warnings = [
        Notice(code=ending, message=f"{100 * share:.3g}% of the cracks {_ENDINGS[ending]}.", pointer="/crack")
        for ending, share in figures.ended_by.items()
        if share and ending in _ENDINGS
    ]
    target = inputs.target_break_fraction
    if target is not None and figures.ended_by["no_growth"] + figures.ended_by["arrested"] >= 1 - target:
        message = "So few cracks ever break that any interval and action time meet the target: there is no longest."
        warnings.append(Notice(code="target_always_met", message=message, pointer="/target_break_fraction"))
    else:
        warnings += _of_the_search(inputs, figures)
    fewest = min(cell.mean for row in figures.break_fraction for cell in row)
    if min(fewest, target or 1.0) * figures.replicates < _FEW_BREAKS:
        message = f"Some figures rest on under {_FEW_BREAKS} breaks. Rely on their intervals' upper ends, or run more."
        warnings.append(Notice(code="few_breaks", message=message, pointer="/replicates"))
    if None in figures.life_left:
        message = "At some intervals no crack that breaks was ever found, so there is no size or life at detection."
        warnings.append(Notice(code="nothing_detected", message=message, pointer="/detection"))
    return warnings


def _of_the_search(inputs: BreakageInputs, figures: BreakageFigures) -> list[Notice]:
    """An interval is null where none of those searched meets the target, and also where the longest does."""
    target, gaps = inputs.target_break_fraction or 0.0, figures.longest_interval or []
    least = [min(cell.mean for cell in column) for column in zip(*figures.break_fraction, strict=True)]
    within = [gap for gap, fraction in zip(gaps, least, strict=False) if gap is not None or fraction > target]
    warnings = inspection_warnings(
        inputs, Longest(longest_action_time=figures.longest_action_time, longest_interval=within)
    )
    if len(within) < len(gaps):
        message = f"Even {SEARCH_FACTOR} times the longest interval given meets the target. Ask about longer ones."
        warnings.append(Notice(code="longest_interval_beyond_search", message=message, pointer="/interval"))
    return warnings
