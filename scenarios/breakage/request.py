"""The inputs of `breakage`: a crack, the inputs that vary from crack to crack, and the tests and repairs."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from models.fracture import steel, track, trials
from models.fracture.cracks import FOR_TRIALS
from models.fracture.units import MM
from models.inspection.detection import DetectionCurve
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

_MOST_CRACK_SECONDS = 0.3  # growing one crack cannot be interrupted, so this bounds the wait after a cancellation
# The most points in a stress history. Finding the allowed range of each scattered input validates the crack many times,
# so a long history would be slow.
_MOST_HISTORY = 2000
_AGES = 21
_LARGE_PCT = 20.0


class WeightedLaw(Inputs):
    """One growth law in a list to draw from. A law is drawn as a whole, because its constants are correlated."""

    material: Material
    weight: Weight = 1.0


class WeightedSpectrum(Inputs):
    """One stress spectrum in a list to draw from, which stands for one kind of traffic."""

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
    replicates: Annotated[
        int, Field(ge=2, le=10**10, description="The number of trials, each with one crack"), WHOLE
    ] = 10_000
    library_size: Annotated[int, Field(ge=1, le=2000), WHOLE] | None = optional(
        "Grow only this many cracks, and give each trial one of them at random. If left out, each trial grows its own"
    )
    formation: FormationOr1990 | None = optional(
        "How cracks form as the rail ages. If given, the result also has figures against the rail's age"
    )
    last_age_mgt: Annotated[float, Field(ge=1, le=100_000)] | None = optional(
        Description("With {field:formation}: the greatest rail age to report. The default is 1000")
    )
    large_size_pct: SizePct | None = optional(
        Description("With {field:formation}: report the probability of a crack above this size. The default is 20")
    )
    large_size_mm: SizeMm | None = optional(
        "The same size, for a crack measured in millimetres. The default is twice the initial size"
    )

    @model_validator(mode="after")
    def _can_be_run(self) -> Self:
        one_of(self, "laws", "fitted_law", required=False)
        self._check_spectra()
        if self.scatter is None:
            self._use_default_scatter()
        self._check_scatter()
        self._fill_in_detection()
        self.check_size_unit(self.crack.size_unit_used())
        self._fill_in_ageing()
        if self.unit == "days" and self.annual_mgt is None and isinstance(self.crack, SpectrumCrack):
            raise InputError(
                "/annual_mgt",
                Message("Required, because this crack grows by tonnage and {field:unit} is {choice:days}."),
            )
        if self.crack_seconds() > _MOST_CRACK_SECONDS:
            raise InputError(
                "/crack", "This crack takes too long to grow in every trial. Give fewer levels, trains or seasons."
            )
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

    def _use_default_scatter(self) -> None:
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
                    f"/scatter/{number}/input",
                    "This input is part of a law or spectrum that is already drawn at random. Remove one of the two.",
                )
        self.distributions()

    def _fill_in_detection(self) -> None:
        if self.detection is None:
            if self.crack.size_unit_used() == "mm" and isinstance(self.crack, SpectrumCrack):
                raise InputError(
                    "/detection",
                    "Give a detection curve in millimetres. This crack is sized in them, and the presets are in %HA.",
                )
            self.detection = ASSUMED_FOOT_DETECTION if isinstance(self.crack, FootCrack) else "ultrasonic-1990"
        self.detection_curve()

    def _fill_in_ageing(self) -> None:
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
            intervals = trials.with_searched_intervals(intervals)
        if not self.inspectable:
            curve = trials.NEVER_DETECTED
        ageing = None
        if self.formation is not None:
            ages = np.linspace(0, self.last_age_mgt or 0.0, _AGES)
            ageing = trials.Ageing(self.formation.as_model(), ages, self.large_size_pct or self.large_size_mm or 0.0)
        return trials.Regime(curve, intervals, len(self.intervals()), self.actions(), ageing)

    def crack_seconds(self) -> float:
        """The estimated processor time in seconds to grow one crack, under the spectrum that takes longest."""
        cracks = [self.crack.model_copy(update={"spectrum": each.spectrum}) for each in self.spectra or ()]
        return max(crack.seconds(FOR_TRIALS) for crack in cracks or [self.crack])

    def figures(self) -> list[str]:
        cells = np.ndindex(len(self.intervals()), len(self.given_actions()))
        return [f"break_fraction.{row}.{column}" for row, column in cells]
