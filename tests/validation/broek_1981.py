"""Our values for Broek and Rice 1981 and for rainflow counting, recomputed by the oracles.

Each function yields (table or figure, what, value).
"""

from tests.oracles import lives_1981 as plain
from tests.oracles.fracture import four_point_rainflow


def lives():
    for steel, constants in plain.STEELS.items():
        for name, spectrum in plain.SPECTRA.items():
            yield "Table 14", f"Converged life, MGT: steel {steel}, {name}", plain.specimen_life(constants, spectrum)
    mgt = plain.specimen_life(plain.STEELS["average"], plain.exceedance_spectrum())
    yield "Table 5", "Life under the wheel-load exceedances, MGT", mgt
    mgt, first, second = plain.flaw_life()
    yield "Sample run", "Converged life of the transverse fissure, MGT", mgt
    yield "Sample run", "Final size of its first tip, in", first
    yield "Sample run", "Final size of its second tip, in", second
    yield "Sample run", "Its life with K constant beyond its table, MGT", plain.flaw_life(extend=False)[0]
    yield "Sample run", "Its life with 5 ksi of thermal stress, MGT", plain.flaw_life(thermal_ksi=5)[0]
    what = "Cycles for a penny crack to grow from 0.1 to 0.5 in by Paris's law"
    yield "Eq. 3.4", what, plain.penny_cycles(1e-11, 4, 20, 0.1, 0.5)


def rainflow():
    yield "Rainflow rules", "Cycles of range 10 in 0, 10, 0", four_point_rainflow([0, 10, 0])[10]
