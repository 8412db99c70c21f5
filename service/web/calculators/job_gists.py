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
_DIGITS = 6  # an input that came from a plan has many more
_EXAMPLE = "The example"


def simulation_gist(name: str, inputs: dict[str, Any]) -> str:
    """What differs from the nearest preset or the example, then which that is, then what differs about the run."""
    cases = _known_cases(name)
    title = min(cases, key=lambda title: len(_changed_fields(inputs, cases[title])))
    usual = cases[title]
    # The inputs take turns, so that one with many parts does not crowd the others out.
    turns = zip_longest(
        *(_changes(field, inputs.get(field), usual.get(field)) for field in _changed_fields(inputs, usual))
    )
    changes = list(islice(filter(None, chain.from_iterable(turns)), _MOST_CHANGES + 1))
    parts = [*changes[:_MOST_CHANGES], *["and other changes"] * (len(changes) > _MOST_CHANGES)]
    if _changed_fields(inputs, usual):
        title = f"Otherwise as {title.lower() if title == _EXAMPLE else f'in “{title}”'}"
    run = (field for field in reversed(OF_THE_RUN) if inputs.get(field) not in (None, usual.get(field)))
    return " · ".join([*parts, title, *(f"{label(field)}: {stated(inputs[field], (field,))}" for field in run)])


@cache
def _known_cases(name: str) -> dict[str, dict[str, Any]]:
    """The presets and then the example, by title. Each has all its defaults, as a job stores its inputs."""
    simulation = SIMULATIONS[name]
    requests = {**simulation.presets, _EXAMPLE: simulation.example}
    return {title: simulation.inputs.model_validate(each).model_dump(mode="json") for title, each in requests.items()}


def _changed_fields(inputs: dict[str, Any], usual: dict[str, Any]) -> list[str]:
    """A preset is still that preset if only the fields of the run are changed."""
    return [field for field in inputs | usual if field not in OF_THE_RUN and inputs.get(field) != usual.get(field)]


def _changes(field: str, value: Any, usual: Any) -> Iterator[str]:
    if value is None:
        yield f"{label(field)} left out"
        return
    before = dict(entries(usual, (field,)))
    changed = [(path, one) for path, one in entries(value, (field,)) if one != before.get(path)]
    is_another_length = isinstance(value, list) and len(value) != (len(usual) if isinstance(usual, list) else 0)
    if is_another_length and (len(value) > _MOST_CHANGES or not changed):
        yield f"{label(field)}: {len(value):,} given"
    elif not changed:
        yield f"{label(field)} partly left out"
    else:
        yield from (f"{input_name(path)}: {stated(one, path, digits=_DIGITS)}" for path, one in changed)
