"""Validation of crack lives against Broek and Rice 1981 and a closed form, and of rainflow against ASTM E1049."""

from functools import partial

import numpy as np

from models.fracture.cracks import SEN, SPECIMEN_WIDTH_IN, specimen_shape
from models.fracture.steel import STEELS
from models.fracture.traffic_1981 import SPECTRA
from models.fracture.units import INCH
from scenarios.validation.cases import BROEK_1981, Ask, Caveat
from scenarios.validation.figures import Citation, Ours, output

ASTM_E1049 = "ASTM E1049"

_START_IN, _STEP_MGT = 1.07, 0.1

_COLUMNS = ("I+II_11", "I+II_unit", "III_11", "III_unit", "IV_11")
_TABLE_14 = {
    "average": (12.6, 12.3, 9.5, 9.3, 16.2),
    "014": (7.5, 7.3, 5.7, 5.6, 9.6),
    "010": (8.7, 8.5, 6.6, 6.5, 11.2),
    "032": (10.6, 10.3, 8.0, 7.9, 13.6),
    "038": (39.3, 38.2, 29.5, 28.9, 50.8),
    "051": (23.6, 22.9, 17.7, 17.4, 30.4),
    "020": (34.3, 33.2, 25.7, 25.2, 44.2),
}
_ONE_STEP_OFF = {("038", "IV_11"), ("020", "I+II_11"), ("020", "IV_11")}

_CONVERGED = {
    **{("average", name): life for name, life in zip(_COLUMNS, (12.214, 11.847, 9.114, 8.935, 15.781), strict=True)},
    ("014", "I+II_11"): 7.173,
    ("010", "I+II_11"): 8.346,
    ("032", "I+II_11"): 10.238,
    ("038", "I+II_11"): 38.937,
    ("051", "I+II_11"): 23.137,
    ("020", "I+II_11"): 33.766,
}

_PENNY = {
    "material": {"kind": "paris", "coefficient_in": 1e-11, "exponent": 4},
    "spectrum": {"max_ksi": [20], "min_ksi": [0], "cycles_per_mgt": [1000]},
    "geometry": "penny",
    "initial_size_in": 0.1,
    "final_size_in": 0.5,
}
_HELD = {"kind": "transverse-fissure", "beyond_table": "hold"}
_STANDARDS_HISTORY = [-2, 1, -3, 5, -1, 3, -4, 4, -2]


def stepped_life_mgt(steel: str, spectrum: str) -> float:
    """The life in MGT from our growth law, K and stress levels, integrated in fixed steps as the report's program did.

    Like that program, it counts the final step, which begins after K has passed Kc.
    """
    from models.fracture.intensity import each_per_unit_stress
    from models.fracture.rates import cycle_growths

    law, levels, shape = STEELS[steel], SPECTRA[spectrum], specimen_shape(SEN, SPECIMEN_WIDTH_IN * INCH)
    size, steps = _START_IN * INCH, 1
    while (per_mpa := each_per_unit_stress(shape, np.array([size]))[0]) * levels.max_mpa.max() < law.kc:
        growths = cycle_growths(law, per_mpa * levels.max_mpa, per_mpa * levels.min_mpa)
        size, steps = size + _STEP_MGT * float(levels.cycles_per_mgt @ growths), steps + 1
    return steps * _STEP_MGT


def _stepped(steel: str, spectrum: str, _: Ask) -> float:
    return stepped_life_mgt(steel, spectrum)


def _life(**request: object) -> Ours:
    return output("crack-growth", request, "life_mgt")


def _counted(history: list[int], stress_range: int) -> Ours:
    def cycles(ask: Ask) -> float:
        result = ask("stress-spectrum", spectrum={"kind": "history", "stresses_mpa": history, "tonnage_mgt": 1})
        levels = zip(result["ranges_mpa"], result["spectrum"]["cycles_per_mgt"], strict=True)
        return float(sum(count for each, count in levels if each == stress_range))

    return cycles


_TABLE, _RUN = Citation(BROEK_1981, "Table 14"), Citation(BROEK_1981, "Sample run")

CASES = [
    *(
        _TABLE.printed(
            f"Life in steps of 0.1 MGT: steel {steel}, {spectrum}",
            str(life),
            partial(_stepped, steel, spectrum),
            tolerance=0.101 if (steel, spectrum) in _ONE_STEP_OFF else None,
        )
        for steel, row in _TABLE_14.items()
        for spectrum, life in zip(_COLUMNS, row, strict=True)
    ),
    *(
        _TABLE.recomputed(
            f"Converged life, MGT: steel {steel}, {spectrum}",
            str(life),
            _life(geometry="sen", material=steel, spectrum=spectrum),
        )
        for (steel, spectrum), life in _CONVERGED.items()
    ),
    Citation(BROEK_1981, "Table 5").recomputed(
        "Life under the wheel-load exceedances, MGT", "11.743", _life(geometry="sen", spectrum={"kind": "exceedances"})
    ),
    _RUN.recomputed("Converged life of the transverse fissure, MGT", "151.161", _life()),
    _RUN.recomputed("Final size of its first tip, in", "1.04103", output("crack-growth", {}, "final_sizes_in.0")),
    _RUN.recomputed("Final size of its second tip, in", "0.45897", output("crack-growth", {}, "final_sizes_in.1")),
    _RUN.recomputed("Its life with K constant beyond its table, MGT", "60", _life(geometry=_HELD)),
    _RUN.recomputed("Its life with 5 ksi of thermal stress, MGT", "34.178", _life(thermal_stress_ksi=5)),
    Citation(BROEK_1981, "Eq. 3.4").recomputed(
        "Cycles for a penny crack to grow from 0.1 to 0.5 in by Paris's law",
        "3084251",
        output("crack-growth", _PENNY, "life_cycles"),
    ),
    *(
        Citation(ASTM_E1049, "Rainflow example").printed(
            f"Cycles of range {size}", count, _counted(_STANDARDS_HISTORY, size), tolerance=0
        )
        for size, count in ((3, "0.5"), (4, "1.5"), (6, "0.5"), (8, "1"), (9, "0.5"))
    ),
    Citation(ASTM_E1049, "Rainflow rules").closed_form("Cycles of range 10 in 0, 10, 0", 1, _counted([0, 10, 0], 10)),
]

CAVEATS = [
    Caveat(
        BROEK_1981,
        "erratum",
        "As scanned, eqs. 3.5 and 7.3 garble the exponent of Kmax and give lives 16 to 25 times too short. "
        "The law here is that of the report's program listing, which gives its Table 14.",
    ),
    Caveat(
        BROEK_1981,
        "erratum",
        "Table 5's total at 16 kip is 28,150, though its two parts add up to 30,150. It is used as printed.",
    ),
    Caveat(
        BROEK_1981,
        "erratum",
        "Level 5 of traffic I and II reads 6.33 ksi in Tables 6 to 8 and 6.03 in Table 9 and the program's input. "
        "6.03 is used. Under a residual stress of 6 ksi both give the same life.",
    ),
    Caveat(
        BROEK_1981,
        "not reproduced",
        "Four columns of Table 14 do not follow from the printed levels. Our lives differ by -3% for 12 levels, "
        "+9% for 8, +13% for 7, and +22% for the unit train of traffic IV. Nothing was tuned to them.",
    ),
    Caveat(
        BROEK_1981,
        "not reproduced",
        "The printed lives come from forward steps of 0.1 MGT, and are 0.3 to 0.6 MGT too long. The service "
        "gives the converged life. Three of the 35 stepped lives are one step from the printed ones.",
    ),
    Caveat(
        BROEK_1981,
        "not reproduced",
        "The sample run prints a life of 177.5 MGT, because its steps of 5% overshoot the final size. The converged "
        "life is 151.2 MGT.",
    ),
    Caveat(
        BROEK_1981,
        "not reproduced",
        "We do not reproduce the lives of split heads, because the report gives their K only in figures. We also leave "
        "out Wheeler retardation, which the report describes but gives no constants for and does not use.",
    ),
    Caveat(
        BROEK_1981,
        "assumed",
        "A rail flaw's table of K is extrapolated linearly beyond its last row, as in the report. If K is held "
        "constant instead, the life is 60 MGT rather than 151.",
    ),
    Caveat(BROEK_1981, "assumed", "A thermal stress s adds 2 s sqrt(a / pi) to K at each tip of a rail flaw."),
    Caveat(BROEK_1981, "assumed", "A rail flaw is an ellipse of aspect 0.7, in a head of 4.42 square inches."),
    Caveat(
        BROEK_1981,
        "assumed",
        "The compact specimen is 3 in wide, and its load of 2.5 kip stands for a stress of 6 ksi.",
    ),
    Caveat(
        BROEK_1981,
        "assumed",
        "A level cut from an exceedance curve has the load at the geometric mean of its step. The report "
        "draws its staircase by eye.",
    ),
    Caveat(
        BROEK_1981,
        "assumed",
        "Levels 4 to 6 of Table 8 are unreadable in the scan and are the means of the pairs that they merge. "
        "Its level 8 is blank, and is taken as 0.97 ksi.",
    ),
    Caveat(
        BROEK_1981,
        "fitted",
        "The growth constants are the report's own fits to six rail samples. Its test specimens lived 0.46 to "
        "1.6 times the average prediction, and it says that its lives of rail flaws are only for comparison.",
    ),
]
