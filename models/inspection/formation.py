"""Defect formation: the tonnage at which a rail forms its first fatigue defect has a Weibull distribution.

Source: Orringer 1990, section 2.1.1. The presets count 39-foot rails, of which a track mile has about 270.
"""

from dataclasses import dataclass

import numpy as np

from models.numerics import Floats


@dataclass(frozen=True)
class FormationCurve:
    """The fraction of rails with a defect by age N MGT is 1 - exp(-(N / scale) ** shape). Orringer 1990, eq. 1.

    A rail forms at most one defect and is not replaced, so the rate of formation falls again as the age approaches the
    scale.
    """

    shape: float
    scale_mgt: float
    rails_per_mile: float


MIXED_FREIGHT = FormationCurve(3.0, 2000.0, 273.0)  # Orringer 1990, section 2.1.1
HEAVY_HAUL = FormationCurve(3.0, 1000.0, 273.0)
LIU_2014 = FormationCurve(3.1, 2150.0, 273.0)  # Liu et al. 2014, eq. 1
RFD_1999 = FormationCurve(3.0, 1500.0, 270.0)  # Orringer et al. 1999, eq. 2


def defects_per_mile_mgt(formation: FormationCurve, age_mgt: Floats) -> Floats:
    """The rate of formation, in defects per mile per MGT, at each age in MGT. Ages must be above zero.

    Orringer 1990, eqs. 7 and 15.
    """
    hazard = (age_mgt / formation.scale_mgt) ** formation.shape
    return formation.rails_per_mile * formation.shape * hazard * np.exp(-hazard) / age_mgt


def defects_per_mile_between(formation: FormationCurve, ages_mgt: Floats) -> Floats:
    """The expected defects per mile that form between consecutive ages in MGT. Orringer 1990, eq. 1."""
    hazard = (ages_mgt / formation.scale_mgt) ** formation.shape
    # Taking differences of the cumulative hazard avoids cancellation on both very new and very old rail.
    return formation.rails_per_mile * np.exp(-hazard[:-1]) * -np.expm1(-np.diff(hazard))


def peak_age_mgt(formation: FormationCurve) -> float:
    """The age in MGT at which defects form fastest, which is the Weibull mode. It is zero for a shape of 1 or less."""
    return float(formation.scale_mgt * max(0.0, 1 - 1 / formation.shape) ** (1 / formation.shape))
