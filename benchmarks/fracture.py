"""Crack lives against damocles, the fastest peer on PyPI; and the time of one foot crack, and of 100,000."""

import math
from collections.abc import Iterator
from statistics import median

import numpy as np

from benchmarks.measuring import Ratio, by_turns, ratios, seconds
from models.fracture import cracks, one_tip, steel
from models.fracture.traffic_1981 import SPECTRA
from models.fracture.units import KSI
from scenarios.core.limits import Limits
from scenarios.registry import SCENARIOS
from workers.local import run_here

LIVES, TRIALS = 1000, 100_000
COEFFICIENT, EXPONENT, TOUGHNESS = 1.2e-11, 3.0, 40.0


def measure() -> Iterator[Ratio]:
    yield from _against_damocles()

    foot = SCENARIOS["foot-crack"]

    def one_life() -> str:
        return foot.calculate(foot.admit({}, Limits())[0]).model_dump_json()

    one_life()
    (times,) = by_turns(21, lambda: 1000 * seconds(one_life))
    yield Ratio("Milliseconds for `foot-crack`, from request to JSON", times, 50, False, "its defaults, once warm")

    breakage = SCENARIOS["breakage"]
    request = next(iter(breakage.presets.values())) | {"seed": 1}

    def trials(count: int) -> float:
        return seconds(
            lambda: run_here(breakage, breakage.admit(request | {"replicates": count}, Limits())[0], workers=1)
        )

    trials(2)
    detail = "toughness, support and temperature scatter, so each has its own stresses, cycles and curve; one core"
    yield Ratio(f"Seconds for `breakage` to grow {TRIALS:,} foot cracks", [trials(TRIALS)], 60, False, detail)


def _against_damocles() -> Iterator[Ratio]:
    try:
        import damocles
    except ImportError as error:
        raise SystemExit(f"{error}. Install the peers: pip install -r benchmarks/peers.txt") from None

    levels = SPECTRA["I+II_12"]
    ranges, cycles = 20 * (levels.max_mpa - levels.min_mpa) / KSI, levels.cycles_per_mgt
    random = np.random.default_rng(1)
    starts, speeds = 1e-3 * random.lognormal(0, 0.3, LIVES), random.lognormal(0, 0.3, LIVES)
    critical = (TOUGHNESS / ranges.max()) ** 2 / math.pi
    exact = 2 * (starts**-0.5 - critical**-0.5) / (COEFFICIENT * speeds * math.pi**1.5 * (cycles @ ranges**EXPONENT))

    def ours() -> np.ndarray:
        rows = np.column_stack([ranges, np.zeros((len(ranges), 2)), cycles])
        law = steel.Law(steel.THRESHOLD, COEFFICIENT, EXPONENT)
        crack = cracks.OneTip(law, rows, cracks.constant_shape(1.0), TOUGHNESS, 1e-3, 1.0)
        return one_tip.lives(crack, starts, np.ones(LIVES), speeds)

    def theirs() -> np.ndarray:
        block = damocles.Spectrum([damocles.CycleClass(each, 0.0, n) for each, n in zip(ranges, cycles, strict=True)])
        law = damocles.ParisLaw(COEFFICIENT * speeds, EXPONENT)
        return damocles.grow_spectrum(starts, block, damocles.ThroughCrack(), law, TOUGHNESS).cycles_to_failure

    our_error, their_error = (float(abs(lives() / exact - 1).max()) for lives in (ours, theirs))
    fast, slow = by_turns(15, lambda: seconds(lambda: [ours() for _ in range(100)]) / 100, lambda: seconds(theirs))
    detail = f"a life takes {median(fast) / LIVES * 1e6:.2f} microseconds against {median(slow) / LIVES * 1e6:.1f}"
    yield Ratio("Lives a second over damocles's", ratios(slow, fast), 50, True, detail)
    detail = f"the worst error from the closed form is {our_error:.1e} against {their_error:.1e}"
    yield Ratio("Error over damocles's", [our_error / their_error], 1, False, detail)
