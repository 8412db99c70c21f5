"""`fatigue-initiation`: the tonnage after which a stress spectrum forms a fatigue crack in sound rail."""

import math
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from models.fracture import initiation
from models.fracture.spectrum import Spectrum
from models.fracture.units import KSI
from scenarios.core.declarations import Calculation, Presentation, Table
from scenarios.core.descriptions import in_place_of
from scenarios.core.limits import Work
from scenarios.core.plots import Plot, Series
from scenarios.core.schemas import Inputs, Notice, Outputs, Result, optional
from scenarios.inputs.measures import STRESS, field_of, metric, settle
from scenarios.inputs.quantities import AnnualMgt, Fraction
from scenarios.inputs.sn_line import SnLine, StrengthKsi, StrengthMpa
from scenarios.inputs.spectrum import SpectrumInput, spectrum_cost, spectrum_warnings, stress_spectrum

MODEL_VERSION = "1"

_LEAST_DAMAGE = 1e-200  # damage per MGT; anything less counts as none
_MUCH_EXTRAPOLATED = 0.1  # a share of the damage
_MOST_ROWS_SHOWN = 20
_BENEFIT_TRIED = 0.15  # the largest benefit from compression that the report tried


class FatigueInitiationInputs(Inputs):
    spectrum: SpectrumInput
    sn_line: SnLine = Field(description="The steel's S-N line. A first-percentile line gives a first-percentile life")
    ultimate_strength_ksi: StrengthKsi | None = optional("The steel's tensile strength, for the Goodman correction")
    ultimate_strength_mpa: StrengthMpa | None = optional(in_place_of("ultimate_strength_ksi"))
    compression_benefit_fraction: Fraction = Field(
        0.0,
        description="A compressive mean stress lengthens the life up to this share of the ultimate strength: "
        "0 for no benefit, 1 for an unlimited one. The report tried up to 0.15",
    )
    annual_mgt: AnnualMgt | None = optional("Traffic a year, to give the life in years too")

    @model_validator(mode="after")
    def _has_a_strength(self) -> Self:
        settle(self, "ultimate_strength", STRESS, required=True)
        return self


class LevelDamage(Outputs):
    amplitude_mpa: float = Field(description="Half the range")
    mean_mpa: float
    equivalent_amplitude_mpa: float = Field(
        description="The amplitude that would do the same damage at zero mean stress"
    )
    cycles_per_mgt: float
    cycles_to_crack: float | None = Field(
        description="Cycles until a crack forms at this level alone; null if it does no damage"
    )
    damage_per_mgt: float


class FatigueInitiationResult(Result):
    life_mgt: float | None = Field(
        description="Tonnage until a crack forms; null if none ever does, or if the steel is overloaded"
    )
    life_years: float | None = Field(description="The same at `annual_mgt`; null without it")
    damage_per_mgt: float | None = Field(description="Share of the life that one MGT uses; null if overloaded")
    levels: list[LevelDamage] = Field(description="Each level of the spectrum that has cycles; none if overloaded")
    inputs: FatigueInitiationInputs


def calculate(inputs: FatigueInitiationInputs) -> FatigueInitiationResult:
    whole, ultimate = stress_spectrum(inputs.spectrum), metric(inputs, "ultimate_strength", STRESS)
    occurs = whole.cycles_per_mgt > 0
    spectrum = Spectrum(whole.max_mpa[occurs], whole.min_mpa[occurs], whole.cycles_per_mgt[occurs])
    warnings = spectrum_warnings(inputs.spectrum, "/spectrum")
    total, levels = None, []
    if (deepest := -spectrum.min_mpa.min(initial=0)) >= ultimate * (1 - 1e-12):
        message = f"The compression reaches {deepest:,.0f} MPa. The steel would yield, which this model leaves out."
        warnings.append(Notice(code="compression_reaches_strength", message=message, pointer="/spectrum"))
    if (peak := spectrum.max_mpa.max(initial=0)) >= ultimate * (1 - 1e-12):
        message = f"The stress reaches {peak:,.0f} MPa, the steel's strength or more. It fails at once, not by fatigue."
        pointer = f"/{field_of(inputs, 'ultimate_strength', STRESS)}"
        warnings.append(Notice(code="stress_reaches_strength", message=message, pointer=pointer))
    else:
        damage = initiation.miner_damage(
            spectrum,
            inputs.sn_line.as_model(),
            ultimate_mpa=ultimate,
            compression_benefit=inputs.compression_benefit_fraction,
        )
        total, levels = float(damage.per_mgt.sum()), _levels(spectrum, damage)
        warnings += _damage_warnings(inputs, damage)
    life = 1 / total if total is not None and total > _LEAST_DAMAGE else None
    return FatigueInitiationResult(
        life_mgt=life,
        life_years=life / inputs.annual_mgt if life and inputs.annual_mgt else None,
        damage_per_mgt=total,
        levels=levels,
        inputs=inputs,
        warnings=warnings,
        model_version=MODEL_VERSION,
    )


def _levels(spectrum: Spectrum, damage: initiation.Damage) -> list[LevelDamage]:
    return [
        LevelDamage(
            amplitude_mpa=amplitude,
            mean_mpa=mean,
            equivalent_amplitude_mpa=equivalent,
            cycles_per_mgt=cycles,
            cycles_to_crack=life if math.isfinite(life) else None,
            damage_per_mgt=done,
        )
        for amplitude, mean, equivalent, life, done, cycles in np.transpose([*damage, spectrum.cycles_per_mgt]).tolist()
    ]


def _damage_warnings(inputs: FatigueInitiationInputs, damage: initiation.Damage) -> list[Notice]:
    total, tested = damage.per_mgt.sum(), inputs.sn_line.tested_mpa()
    if total <= _LEAST_DAMAGE:
        message = "No cycle of the spectrum does damage on this line, so no crack forms and there is no life to give."
        return [Notice(code="no_damage", message=message, pointer="/sn_line")]
    warnings = []
    outside = (damage.equivalent_mpa < tested.min() * (1 - 1e-9)) | (damage.equivalent_mpa > tested.max() * (1 + 1e-9))
    if (share := damage.per_mgt[outside].sum() / total) > _MUCH_EXTRAPOLATED:
        message = f"{share:.0%} of the damage comes from amplitudes outside the line's points."
        if inputs.sn_line.axes == "semi-log":
            message += " A semi-log line that is extended downwards gives damage for even the smallest cycle."
        warnings.append(Notice(code="sn_line_extrapolated", message=message, pointer="/sn_line"))
    deepest = -damage.means_mpa.min() / metric(inputs, "ultimate_strength", STRESS)
    if min(deepest, inputs.compression_benefit_fraction) > _BENEFIT_TRIED:
        message = (
            "The report found no data for rail steel that support so large a benefit, and tried only up to "
            f"{_BENEFIT_TRIED}."
        )
        warnings.append(Notice(code="benefit_beyond_report", message=message, pointer="/compression_benefit_fraction"))
    return warnings


def work(inputs: FatigueInitiationInputs) -> Work:
    seconds, levels = spectrum_cost(inputs.spectrum)
    return Work(3e-4 + 2 * seconds, result_bytes=2000 + 300 * levels, pointer="/spectrum", advice="Give fewer points.")


def present(result: FatigueInitiationResult) -> Presentation:
    line = result.inputs.sn_line
    unit, mpa = ("ksi", KSI) if line.amplitudes_ksi else ("MPa", 1.0)
    if result.life_mgt is None:
        overloaded = result.damage_per_mgt is None
        headline = "The stress reaches the steel's strength." if overloaded else "No fatigue crack forms."
    else:
        years = f", or {result.life_years:,.3g} years" if result.life_years else ""
        headline = f"A fatigue crack forms after about {result.life_mgt:,.4g} MGT{years}."
    if not result.levels:
        return Presentation(headline, [])
    worst = sorted(result.levels, key=lambda level: -level.damage_per_mgt)[:_MOST_ROWS_SHOWN]
    shares = [100 * level.damage_per_mgt * (result.life_mgt or 0) for level in worst]
    rows = [
        (
            *(
                f"{stress / mpa:.4g}"
                for stress in (level.amplitude_mpa, level.mean_mpa, level.equivalent_amplitude_mpa)
            ),
            f"{level.cycles_per_mgt:,.6g}",
            "none" if level.cycles_to_crack is None else f"{level.cycles_to_crack:.3g}",
            f"{share:.1f}",
        )
        for level, share in zip(worst, shares, strict=True)
    ]
    columns = ("Amplitude", "Mean", "Equivalent", "Cycles an MGT", "Cycles to a crack", "Damage, %")
    title = f"Levels, the most damaging {f'{len(worst)} ' * (len(worst) < len(result.levels))}first ({unit})"
    amplitude = f"Amplitude at zero mean, {unit}"
    by_level = Series("Damage", [level.equivalent_amplitude_mpa / mpa for level in worst], shares, "points")
    plots = [_sn_plot(result, amplitude, mpa), Plot("Where the damage is done", amplitude, "Percent", [by_level])]
    return Presentation(headline, [Table(title, columns, rows)], plots)


def _sn_plot(result: FatigueInitiationResult, label: str, mpa: float) -> Plot:
    line = result.inputs.sn_line
    harmful = {
        level.equivalent_amplitude_mpa: level.cycles_to_crack for level in result.levels if level.cycles_to_crack
    }
    reach = [*harmful, *line.tested_mpa().tolist()]
    stresses = np.geomspace(min(reach), max(reach), 40)
    lives = initiation.cycles_to_crack(line.as_model(), stresses)
    drawn = np.isfinite(lives)
    series = [
        Series("S-N line", lives[drawn].tolist(), (stresses[drawn] / mpa).tolist()),
        Series("Its points", line.cycles, (line.tested_mpa() / mpa).tolist(), "points"),
        Series("The spectrum's levels", list(harmful.values()), [stress / mpa for stress in harmful], "points"),
    ]
    return Plot("The S-N line", "Cycles to a crack", label, series, log_x=True, log_y=line.axes == "log-log")


_SYNTHETIC = {
    "sn_line": {"amplitudes_ksi": [90, 30], "cycles": [1e4, 1e7]},
    "ultimate_strength_ksi": 120,
    "spectrum": {"max_ksi": [30, 25, 20], "min_ksi": [-90, -65, -50], "cycles_per_mgt": [100, 1000, 10_000]},
}

SCENARIO = Calculation(
    name="fatigue-initiation",
    summary="Tonnage until a fatigue crack forms, from a stress spectrum and the steel's S-N line",
    source="Orringer 1990, DOT/FRA/ORD-90/05, section 2.1.1",
    model_version=MODEL_VERSION,
    inputs=FatigueInitiationInputs,
    result=FatigueInitiationResult,
    example=_SYNTHETIC,
    presets={
        "No benefit from compression (synthetic steel)": _SYNTHETIC,
        "Benefit up to 15% of the strength (synthetic steel)": _SYNTHETIC | {"compression_benefit_fraction": 0.15},
        "A corroded foot under trains (synthetic steel)": {
            "sn_line": {"amplitudes_mpa": [200, 40], "cycles": [1e5, 1e8], "axes": "log-log"},
            "ultimate_strength_mpa": 880,
            "spectrum": {"kind": "trains-on-track", "residual_stress_mpa": 200},
            "annual_mgt": 30,
        },
    },
    work=work,
    calculate=calculate,
    present=present,
)
