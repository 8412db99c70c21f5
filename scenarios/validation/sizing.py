"""Validation against Orringer et al. 1999: detection curves, sizing error, and the benefit of delayed action."""

from collections.abc import Iterator

import numpy as np

from models.inspection.detection import ULTRASONIC_1990, ULTRASONIC_1999, DetectionCurve, detection_chance
from scenarios.inputs.sizing_error import TABLE_3_PAIRS
from scenarios.validation.cases import ORRINGER_1999 as SOURCE
from scenarios.validation.cases import Ask, Case, Caveat
from scenarios.validation.figures import Citation, Ours, output

_EXAMPLE = {"detected_per_mile_year": 0.5, "car_miles_ratio": 1.29}


def _chance(curve: DetectionCurve, size_pct: float) -> Ours:
    return lambda ask: float(detection_chance(curve, np.array(size_pct)))


def _risk(path: str, **request: object) -> Ours:
    return output("misclassification-risk", request, path)


def _detection() -> Iterator[Case]:
    for name, curve, chances in (
        ("older", ULTRASONIC_1990, {10: ".30", 20: ".66", 40: ".92", 60: ".98", 80: ".995"}),
        ("newer", ULTRASONIC_1999, {5: ".78", 10: ".90", 20: ".96", 40: ".98", 60: ".99", 80: ".995"}),
    ):
        for size, chance in chances.items():
            what = f"Chance that the {name} equipment finds {size} %HA"
            yield Citation(SOURCE, "Table 1").printed(what, chance, _chance(curve, size))


def _misclassification() -> Iterator[Case]:
    yield Citation(SOURCE, "eq. 18").printed("Weibull shape of the detected sizes", "1.316", _risk("size_shape"))
    yield Citation(SOURCE, "eq. 18").printed("Their Weibull scale, %HA", "22.17", _risk("size_scale_pct"))
    at = Citation(SOURCE, "section 5.4")
    yield at.printed("Half width of a 20 %HA defect, in", "0.634", _risk("limit_semi_major_in"))
    yield at.printed("Share of detected defects over 50 %HA", "0.05", _risk("near_failure_fraction"))
    at, what = Citation(SOURCE, "eq. 22, Fig. 11"), "Chance that 30 %HA measures as 20 or less"
    yield at.printed(what, "0.08", _risk("by_size.2.chance"))
    yield at.recomputed(what, "0.082", _risk("by_size.2.chance"))
    for size, printed, recomputed in ((20, "0.052", "0.0523"), (27, "0.009", "0.00926")):
        at, what = Citation(SOURCE, "eq. 23"), f"Misclassified fraction from {size} %HA"
        yield at.printed(what, printed, _risk("misclassified_fraction", from_size_pct=size))
        yield at.recomputed(what, recomputed, _risk("misclassified_fraction", from_size_pct=size))


def _table_3() -> Iterator[Case]:
    at = Citation(SOURCE, "Table 3, eq. 12")
    swapped = [{"measured_pct": pair["true_pct"], "true_pct": pair["measured_pct"]} for pair in TABLE_3_PAIRS]
    for how, pairs, mean, spread in (("", TABLE_3_PAIRS, "0.057", "0.152"), (", swapped", swapped, "-0.015", "0.108")):
        yield at.recomputed(
            f"Mean edge error from the table's columns{how}, in", mean, _risk("error_mean_in", sizing_pairs=pairs)
        )
        what = f"Standard deviation of the edge error{how}, in"
        yield at.recomputed(what, spread, _risk("error_sd_in", sizing_pairs=pairs))
    # These were recomputed with eq. 9's constant rounded to 3.6, which moves the last digit of the second.
    for size, fraction, tolerance in ((20, "0.120", None), (27, "0.0428", 0.0001)):
        ours = _risk("misclassified_fraction", from_size_pct=size, sizing_pairs=TABLE_3_PAIRS)
        what = f"Misclassified fraction from {size} %HA, with the sizing error from the table"
        yield at.recomputed(what, fraction, ours, tolerance=tolerance)
    yield at.recomputed(
        "With that error, the example of section 5.4 is a net risk (1 is yes)", "1", _is_a_risk, tolerance=0
    )


def _is_a_risk(ask: Ask) -> float:
    fraction = _risk("misclassified_fraction", from_size_pct=27, sizing_pairs=TABLE_3_PAIRS)(ask)
    return float(ask("delayed-action-benefit", **_EXAMPLE, misclassified_fraction=fraction)["net_per_1000_miles"] < 0)


def _balance() -> Iterator[Case]:
    at, name = Citation(SOURCE, "section 5.4"), "delayed-action-benefit"
    miles = {"detected_per_mile_year": 0.5, "car_miles_per_day": {"immediate": 21.92, "delayed": 28.35}}
    yield at.printed("Ratio of car miles a day", "1.29", output(name, miles, "car_miles_ratio"))
    yield at.printed("Broken rails prevented", "7.25", output(name, _EXAMPLE, "prevented_per_1000_miles"))
    yield at.printed("Broken rails caused", "5.81", output(name, _EXAMPLE, "caused_per_1000_miles"))
    yield at.printed("Net benefit in 1,000 miles", "1.12", output(name, _EXAMPLE, "net_per_1000_miles"))


CASES = [*_detection(), *_misclassification(), *_table_3(), *_balance()]

CAVEATS = [
    Caveat(
        SOURCE,
        "erratum",
        "Table 3's eleven pairs do not give the sizing error of eq. 13, -0.013 ± 0.103 in. They give +0.057 ± 0.152, "
        "and come close to eq. 13 only if the two columns are swapped. The table's own figures turn the net benefit "
        "of section 5.4 into a net risk. The printed figures are our default, with a warning.",
    ),
    Caveat(SOURCE, "erratum", "Eqs. 16 and 17 take logarithms of -0.31 and -0.55. Without the signs they give eq. 18."),
    Caveat(
        SOURCE,
        "fitted",
        "We use three of the report's fits as printed. The detection curve of eq. 5 was tuned to one railroad's trial. "
        "The sizing error comes from eleven defects of 4 to 15 %HA. The distribution of detected sizes is a Weibull "
        "curve through two points.",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "The balance of section 5.4 takes every misclassified defect over 27 %HA to break, and every defect over "
        "50 %HA in the extra miles to be a break prevented. A defect is an ellipse of aspect 0.7, and the square of "
        "the edge error is dropped (eq. 8).",
    ),
    Caveat(
        SOURCE,
        "assumed",
        "`remedial-action` combines this sizing error with one growth curve to give the chance of a break before a "
        "deadline. That combination is ours, and it leaves out scatter in growth.",
    ),
]
