"""The warnings of a `breakage` result: about the crack model, the distributions, and how far to trust the figures."""

from models.fracture.cracks import ENDINGS, FOR_TRIALS
from models.fracture.life import grow
from models.fracture.trials import SEARCH_FACTOR
from scenarios.breakage.figures import BreakageFigures
from scenarios.breakage.request import BreakageInputs
from scenarios.core.messages import Message
from scenarios.core.schemas import Notice
from scenarios.inputs.detection import detection_warnings
from scenarios.inputs.foot_crack import FootCrack
from scenarios.inputs.inspections import Longest, inspection_warnings
from scenarios.inputs.spectrum import spectrum_warnings

_FEW_BREAKS = 10
_NEGLIGIBLE_SHARE = 1e-4

_ENDINGS = {
    "size_limit": "reach their size limit without fracturing. They are counted as breaking the rail there",
    "already_critical": "are already critical at their initial size, so they break the rail before any test",
    "no_growth": "never grow. They are counted as defects that do not break the rail",
    "arrested": "stop growing. They are counted as defects that do not break the rail",
}


def breakage_warnings(inputs: BreakageInputs, figures: BreakageFigures) -> list[Notice]:
    return _crack_warnings(inputs) + _scatter_warnings(inputs) + _result_warnings(inputs, figures)


def _crack_warnings(inputs: BreakageInputs) -> list[Notice]:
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


def _scatter_warnings(inputs: BreakageInputs) -> list[Notice]:
    warnings, scatter = [], inputs.scatter or []
    for number, distribution in enumerate(inputs.distributions()):
        if distribution.impossible > _NEGLIGIBLE_SHARE:
            message = (
                f"{100 * distribution.impossible:.2g}% of this distribution is outside the values that the input "
                "allows, and was left out."
            )
            warnings.append(Notice(code="distribution_truncated", message=message, pointer=f"/scatter/{number}"))
    if sum(each.input.startswith(("law.", "material.")) for each in scatter) > 1:
        message = Message(
            "The constants of a growth law are correlated, so drawing them separately overstates the scatter. Use "
            "{field:laws} or {field:fitted_law}."
        )
        warnings.append(Notice(code="law_drawn_apart", message=message, pointer="/scatter"))
    if inputs.library_size:
        message = (
            f"The confidence intervals hold for this library of {inputs.library_size:,} cracks. They leave out the "
            "error from drawing the library itself, so the true uncertainty is larger."
        )
        warnings.append(Notice(code="library_error_left_out", message=message, pointer="/library_size"))
    return warnings


def _result_warnings(inputs: BreakageInputs, figures: BreakageFigures) -> list[Notice]:
    warnings = [
        Notice(code=ending, message=f"{100 * share:.3g}% of the cracks {_ENDINGS[ending]}.", pointer="/crack")
        for ending, share in figures.ended_by.items()
        if share and ending in _ENDINGS
    ]
    target = inputs.target_break_fraction
    if target is not None and figures.ended_by["no_growth"] + figures.ended_by["arrested"] >= 1 - target:
        message = (
            "So few cracks can ever break the rail that every interval and action time meets the target. There is no "
            "longest one to report."
        )
        warnings.append(Notice(code="target_always_met", message=message, pointer="/target_break_fraction"))
    else:
        warnings += _search_warnings(inputs, figures)
    fewest = min(cell.mean for row in figures.break_fraction for cell in row)
    if min(fewest, target or 1.0) * figures.replicates < _FEW_BREAKS:
        message = (
            f"Some figures are based on fewer than {_FEW_BREAKS} simulated breaks. Use the upper ends of their "
            "confidence intervals, or run more trials."
        )
        warnings.append(Notice(code="few_breaks", message=message, pointer="/replicates"))
    if None in figures.life_left:
        message = (
            "At some test intervals, no crack that could break the rail was detected in any trial. Those intervals "
            "have no size at detection or life left."
        )
        warnings.append(Notice(code="nothing_detected", message=message, pointer="/detection"))
    return warnings


def _search_warnings(inputs: BreakageInputs, figures: BreakageFigures) -> list[Notice]:
    """Say why a longest interval is null: no searched interval meets the target, or even the longest one does."""
    target, gaps = inputs.target_break_fraction or 0.0, figures.longest_interval or []
    least = [min(cell.mean for cell in column) for column in zip(*figures.break_fraction, strict=True)]
    within = [gap for gap, fraction in zip(gaps, least, strict=False) if gap is not None or fraction > target]
    warnings = inspection_warnings(
        inputs, Longest(longest_action_time=figures.longest_action_time, longest_interval=within)
    )
    if len(within) < len(gaps):
        message = (
            f"The search stops at {SEARCH_FACTOR} times the longest interval that you gave, and that still meets the "
            "target. Give a longer interval to search further."
        )
        warnings.append(Notice(code="longest_interval_beyond_search", message=message, pointer="/interval"))
    return warnings
