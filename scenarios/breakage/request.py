"""What `breakage` is asked: a crack, what scatters about it, and the inspections that it meets."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.fracture import steel, track, trials
from models.fracture.cracks import FOR_TRIALS
from models.fracture.units import MM
from models.inspection.detection import DetectionCurve, weibull
from models.inspection.growth import GrowthCurve
from scenarios.core.alternatives import chosen_by, one_of, tagged
from scenarios.core.descriptions import Description
from scenarios.core.faults import InputError, parse
from scenarios.core.messages import Message, field_name
from scenarios.core.numbers import WHOLE
from scenarios.core.precision import PrecisionInputs
from scenarios.core.schemas import Inputs, optional
from scenarios.inputs.detection import ASSUMED_FOOT_DETECTION, Detection, detection_curve
from scenarios.inputs.foot_crack import TOUGHNESS_SCATTER, FootCrack
from scenarios.inputs.formation import FormationOr1990
from scenarios.inputs.fracture_growth import fracture_form
from scenarios.inputs.inspections import Inspections
from scenarios.inputs.material import FittedLaw, Material
from scenarios.inputs.measures import INTENSITY, LENGTH, given_unit, metric
from scenarios.inputs.quantities import SizeMm, SizePct, Weight
from scenarios.inputs.scatter import Drawn, Lognormal, Normal, Scatter, drawn
from scenarios.inputs.spectrum import SpectrumInput, StressHistory
from scenarios.inputs.spectrum_crack import SpectrumCrack

SEARCH_FACTOR = 16  # the longest interval is looked for this far either side of those asked about

_MOST_CRACK_SECONDS = 0.3  # one crack cannot be interrupted, and a cancel must not wait long
_MOST_HISTORY = 2000  # the crack is checked again and again, to find what each of its inputs can take
_SEARCHED_INTERVALS = 49
_AGES = 21
_LARGE_PCT = 20.0


class WeightedLaw(Inputs):
    """A law, drawn whole because its constants go together."""

    material: Material
    weight: Weight = 1.0


class WeightedSpectrum(Inputs):
    """One kind of traffic among several."""

    spectrum: SpectrumInput
    weight: Weight = 1.0


class _Population(Inputs):
    crack: Annotated[
        Annotated[FootCrack, tagged(FootCrack)] | Annotated[SpectrumCrack, tagged(SpectrumCrack)],
        chosen_by(
            lambda value: fracture_form(value, SpectrumCrack, FootCrack) if isinstance(value, dict) else None,
            Message("Must be an object whose {field:kind} is {choice:foot-crack} or {choice:crack-growth}"),
        ),
    ] = Field(description=Description("The inputs of {scenario:foot-crack} or of {scenario:crack-growth}"))
    scatter: Annotated[list[Scatter], Field(max_length=20)] | None = optional(
        Description(
            "A distribution for any number in {field:crack}. If left out, the source's own scatter is used. Give an "
            "empty list for no scatter"
        )
    )
    laws: Annotated[list[WeightedLaw], Field(min_length=1, max_length=trials.INPUT_BANDS)] | None = optional(
        "Growth laws to draw from, in place of the crack's own"
    )
    fitted_law: FittedLaw | None = optional(
        Description("In place of {field:laws}: the scatter that {scenario:growth-fit} gives")
    )
    spectra: Annotated[list[WeightedSpectrum], Field(min_length=1, max_length=50)] | None = optional(
        Description("For {scenario:crack-growth}: spectra to draw from, in place of the crack's own")
    )
    detection: Detection | None = optional(
        Description("If left out, {choice:ultrasonic-1990} for sizes in %HA, and an assumed curve for a foot crack")
    )


class BreakageInputs(PrecisionInputs, Inspections, _Population):
    replicates: Annotated[int, Field(ge=2, le=10**10, description="Trials, each of one crack"), WHOLE] = 10_000
    library_size: Annotated[int, Field(ge=1, le=2000), WHOLE] | None = optional(
        "Grow only this many cracks, and give each trial one of them. Left out, each trial grows its own"
    )
    formation: FormationOr1990 | None = optional("How cracks start. With it, figures against the rail's age are added")
    last_age_mgt: Annotated[float, Field(ge=1, le=100_000)] | None = optional(
        Description("With {field:formation}; 1000 if left out")
    )
    large_size_pct: SizePct | None = optional(
        Description("With {field:formation}: the size whose chance is given; 20 if left out")
    )
    large_size_mm: SizeMm | None = optional("For a curve in mm; twice the initial size if left out")

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        one_of(self, "laws", "fitted_law", required=False)
        self._check_spectra()
        if self.scatter is None:
            self._take_the_sources_scatter()
        self._check_scatter()
        self._settle_detection()
        self.check_size_unit(self.crack.size_unit_used())
        self._settle_ageing()
        if self.unit == "days" and self.annual_mgt is None and isinstance(self.crack, SpectrumCrack):
            raise InputError(
                "/annual_mgt",
                Message("Required, because this crack grows by tonnage and {field:unit} is {choice:days}."),
            )
        if self.crack_seconds() > _MOST_CRACK_SECONDS:
            raise InputError("/crack", "Too large to run as a trial. Give fewer levels, trains or seasons.")
        return self

    def _check_spectra(self) -> None:
        if isinstance(self.crack, FootCrack):
            if self.spectra:
                raise InputError(
                    "/spectra",
                    Message(
                        "A foot crack has trains, not a spectrum. To vary the trains' figures, use {field:scatter}."
                    ),
                )
            return
        history = self.crack.spectrum
        if (
            isinstance(history, StressHistory)
            and len(history.stresses_ksi or history.stresses_mpa or ()) > _MOST_HISTORY
        ):
            raise InputError(
                "/crack/spectrum",
                Message("This history is too long. Count it with {scenario:stress-spectrum}, and give its levels."),
            )

    def _take_the_sources_scatter(self) -> None:
        crack = self.crack
        if isinstance(crack, FootCrack):
            mean = crack.toughness_mpa_sqrt_m
            self.scatter = [Normal(kind="normal", input="toughness_mpa_sqrt_m", mean=mean, sd=mean * TOUGHNESS_SCATTER)]
            if crack.sleepers:
                median, factor = crack.support_factor, track.SLEEPERS[crack.sleepers][1]
                self.scatter.append(Lognormal(kind="lognormal", input="support_factor", median=median, factor=factor))
            return
        self.scatter = []
        if crack.material == "average" and not (self.laws or self.fitted_law):
            self.laws = [parse(WeightedLaw, {"material": name}) for name in steel.STEELS if name != "average"]
        if not given_unit(crack, "toughness", INTENSITY):
            mean, sd = steel.TOUGHNESS_KSI_SQRT_IN, steel.TOUGHNESS_SD_KSI_SQRT_IN
            crack.toughness_ksi_sqrt_in = mean
            self.scatter = [Normal(kind="normal", input="toughness_ksi_sqrt_in", mean=mean, sd=sd)]

    def _check_scatter(self) -> None:
        replaced = {
            "spectrum": self.spectra,
            "material": self.laws or self.fitted_law,
            "law": self.laws or self.fitted_law,
        }
        names = [each.input for each in self.scatter or ()]
        for number, name in enumerate(names):
            if name in names[:number]:
                raise InputError(f"/scatter/{number}/input", "This input is given twice. Give each once.")
            if replaced.get(name.partition(".")[0]):
                raise InputError(
                    f"/scatter/{number}/input", "This is drawn whole from your list, so it cannot scatter too."
                )
        self.distributions()

    def _settle_detection(self) -> None:
        if self.detection is None:
            if self.crack.size_unit_used() == "mm" and isinstance(self.crack, SpectrumCrack):
                raise InputError("/detection", "Required: this crack's sizes are in millimetres, and no preset's are.")
            self.detection = ASSUMED_FOOT_DETECTION if isinstance(self.crack, FootCrack) else "ultrasonic-1990"
        self.detection_curve()

    def _settle_ageing(self) -> None:
        unit = self.crack.size_unit_used()
        for name in ("last_age_mgt", "large_size_pct", "large_size_mm"):
            if getattr(self, name) is not None and self.formation is None:
                raise InputError("/formation", Message("Required with {}.", field_name(name)))
        if one_of(self, "large_size_pct", "large_size_mm", required=False) not in (None, f"large_size_{unit}"):
            raise InputError(
                "", Message("Give {}, in the unit of the crack's sizes.", field_name(f"large_size_{unit}"))
            )
        if self.formation is not None:
            self.last_age_mgt = self.last_age_mgt or 1000.0
            if getattr(self, f"large_size_{unit}") is None:
                crack = self.crack
                start = (
                    crack.initial_depth_mm
                    if isinstance(crack, FootCrack)
                    else metric(crack, "initial_size", LENGTH) / MM
                )
                setattr(self, f"large_size_{unit}", _LARGE_PCT if unit == "pct" else min(2 * start, 1000.0))

    def distributions(self) -> list[Drawn]:
        return [drawn(each, self.crack, f"/scatter/{number}") for number, each in enumerate(self.scatter or ())]

    def detection_curve(self) -> DetectionCurve:
        in_unit = GrowthCurve((), (), self.crack.size_unit_used())
        return detection_curve(self.detection or ASSUMED_FOOT_DETECTION, in_unit, pointer="/detection")

    def regime(self) -> trials.Regime:
        intervals, curve = np.array(self.intervals()), self.detection_curve()
        if self.target_break_fraction is not None:
            searched = np.geomspace(
                intervals.min() / SEARCH_FACTOR, intervals.max() * SEARCH_FACTOR, _SEARCHED_INTERVALS
            )
            intervals = np.append(intervals, searched)
        if not self.inspectable:
            curve = weibull(threshold=0.0, scale=1.0, shape=1.0, ceiling=0.0)
        ageing = None
        if self.formation is not None:
            ages = np.linspace(0, self.last_age_mgt or 0.0, _AGES)
            ageing = trials.Ageing(self.formation.as_model(), ages, self.large_size_pct or self.large_size_mm or 0.0)
        return trials.Regime(curve, intervals, len(self.intervals()), self.actions(), ageing)

    def crack_seconds(self) -> float:
        """To grow the dearest crack."""
        cracks = [self.crack.model_copy(update={"spectrum": each.spectrum}) for each in self.spectra or ()]
        return max(crack.seconds(FOR_TRIALS) for crack in cracks or [self.crack])

    def figures(self) -> list[str]:
        cells = np.ndindex(len(self.intervals()), len(self.given_actions()))
        return [f"break_fraction.{row}.{column}" for row, column in cells]
