"""A line about a simulation's inputs, which tells its job from the others in a list."""

from collections.abc import Iterator
from functools import cache
from itertools import chain, islice, zip_longest
from typing import Any

from scenarios.registry import SIMULATIONS
from service.web.forms.labels import label
from service.web.forms.listed_values import entries, stated
from service.web.forms.plain_names import input_name

OF_THE_RUN = ("seed", "replicates")  # these fields are about the run, and not about the track

_MOST_CHANGES = 3


def simulation_gist(name: str, inputs: dict[str, Any]) -> str:
    """The preset's name and the plain inputs of the example. Without a preset, it also says what else was changed."""
    example, presets = _known_cases(name)
    named = dict.fromkeys([*SIMULATIONS[name].example, "seed"])
    plain = [field for field in named if isinstance(inputs.get(field), int | float | str)]
    parts = [f"{label(field)} {stated(inputs[field], (field,))}" for field in plain]
    case = _case(inputs)
    if preset := next((title for title, known in presets.items() if known == case), None):
        return " · ".join([preset, *parts])
    changed = [field for field, value in inputs.items() if field not in plain and value != example.get(field)]
    # The inputs take turns, so that one with many parts does not crowd the others out.
    turns = zip_longest(*(_changes(field, inputs[field], example.get(field)) for field in changed))
    changes = list(islice(filter(None, chain.from_iterable(turns)), _MOST_CHANGES + 1))
    return " · ".join([*parts, *changes[:_MOST_CHANGES], *["and other changes"] * (len(changes) > _MOST_CHANGES)])


@cache
def _known_cases(name: str) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """The example and the presets with all their defaults, as a job stores its inputs."""
    simulation = SIMULATIONS[name]

    def whole(request: dict[str, Any]) -> dict[str, Any]:
        return dict(simulation.inputs.model_validate(request).model_dump(mode="json"))

    return whole(simulation.example), {title: _case(whole(request)) for title, request in simulation.presets.items()}


def _case(inputs: dict[str, Any]) -> dict[str, Any]:
    """A preset is still that preset if only the fields of the run are changed."""
    return {field: value for field, value in inputs.items() if field not in OF_THE_RUN}


def _changes(field: str, value: Any, usual: Any) -> Iterator[str]:
    if value is None:
        yield f"{label(field)} left out"
    elif (
        isinstance(value, list)
        and len(value) > _MOST_CHANGES
        and len(value) != (len(usual) if isinstance(usual, list) else 0)
    ):
        yield f"{label(field)}: {len(value):,} given"
    else:
        before = dict(entries(usual, (field,)))
        changed = ((path, one) for path, one in entries(value, (field,)) if one != before.get(path))
        yield from (f"{input_name(path)}: {stated(one, path)}" for path, one in changed)
