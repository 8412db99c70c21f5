"""The simulation studies of Orringer 1990, each given as the inputs of `adaptive-schedule` that define it."""

from typing import Any, Literal, NamedTuple

StudyName = Literal[
    "mixed-freight",
    "heavy-haul",
    "high-density",
    "weak-fifth",
    "better-rail",
    "worse-rail",
    "maintenance-problem",
    "cold-weather",
    "better-equipment",
    "degraded-detection",
    "doubled-formation",
]


class Study(NamedTuple):
    title: str
    figure: int
    inputs: dict[str, Any]


def _rails(scale_mgt: float, shape: float = 3, rails_per_mile: float = 273) -> dict[str, Any]:
    return {"formation": {"shape": shape, "scale_mgt": scale_mgt, "rails_per_mile": rails_per_mile}}


def _line(slope: float = 0.014, offset_mgt: float = 10) -> dict[str, Any]:
    return {"miss_model": {"kind": "linear", "slope": slope, "offset_mgt": offset_mgt}}


_HIGH_DENSITY = {"annual_mgt": 60, "years": 14} | _line()  # Table 8
_TROUBLED = [_rails(1420), _rails(40, rails_per_mile=90) | {"start_age_mgt": 542}]
# The studies of section 2.3 use the master curve alone, without the later adjustment, limits and rounding.
_MASTER_ALONE = {
    "annual_mgt": 40,
    "years": 27,
    "method": "master",
    "rounding_mgt": 0,
    "min_ratio": 0.01,
    "max_ratio": 100,
}

STUDIES: dict[str, Study] = {
    "mixed-freight": Study("Mixed freight", 27, {"annual_mgt": 40, "years": 29} | _rails(2000) | _line()),
    "heavy-haul": Study("Heavy haul", 28, {"annual_mgt": 100, "years": 6} | _rails(1280) | _line(0.0175, 8)),
    "high-density": Study("High density", 29, _HIGH_DENSITY | _rails(1420)),
    "weak-fifth": Study("A weak fifth of the rails", 30, _HIGH_DENSITY | _rails(710, rails_per_mile=51)),
    "better-rail": Study("Better rail", 31, _HIGH_DENSITY | _rails(1420, shape=3.3)),
    "worse-rail": Study("Worse rail", 32, _HIGH_DENSITY | _rails(1420, shape=2.7)),
    "maintenance-problem": Study("A severe maintenance problem", 33, _HIGH_DENSITY | {"populations": _TROUBLED}),
    "cold-weather": Study("Severe cold weather", 34, _HIGH_DENSITY | _rails(1420) | {"winter": {}}),
    "better-equipment": Study("Better test equipment", 35, _HIGH_DENSITY | _rails(1420) | _line(0.011)),
    "degraded-detection": Study("Degraded detection", 21, _MASTER_ALONE | _rails(2000) | _line(0.015, 5)),
    "doubled-formation": Study("Doubled formation", 21, _MASTER_ALONE | _rails(2000, rails_per_mile=546) | _line()),
}


def on_top_of(study: Study, request: dict[str, Any]) -> dict[str, Any]:
    """The request, with whatever it leaves out taken from the study."""
    given = {name: value for name, value in request.items() if value is not None or name not in study.inputs}
    merged = study.inputs | given
    for ours, alternative in (("formation", "populations"), ("populations", "formation")):
        if ours not in given and given.get(alternative) is not None:
            merged.pop(ours, None)
    for name in given.keys() & study.inputs.keys():
        own, theirs = study.inputs[name], given[name]
        if isinstance(own, dict) and isinstance(theirs, dict) and theirs.keys() <= own.keys():
            merged[name] = own | theirs if theirs.get("kind", own.get("kind")) == own.get("kind") else theirs
    return merged
