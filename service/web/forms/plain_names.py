"""Plain names for a result's figures and a request's inputs, such as "Total cost ($), repairing at once".

They are only for reading. `path_labels` has the labels that can be typed back into a form.
"""

import calendar
from collections.abc import Iterator, Sequence
from itertools import chain, repeat

from scenarios.core.paths import list_index
from service.web.forms.figure_words import DIFFERENCES, FIGURES, FIGURES_WITHIN, GROUPS, LISTS, POSITIONS
from service.web.forms.path_labels import path_label, vocabulary

Steps = Sequence[str | int]


class ItemName(str):
    """A step of a path that gives a list's item by a phrase, such as "for segment North", and not by its position."""

    __slots__ = ()


def figure_name(path: Steps, scenario: str = "") -> str:
    return ", ".join(figure_phrases(path, scenario))


def figure_phrases(path: Steps, scenario: str = "") -> list[str]:
    """What the figure is, and then each phrase that says which one: the policy, the year and so on.

    A list's item is given by its position, or by an `ItemName`.
    """
    groups, field, positions = _split(path)
    words = FIGURES_WITHIN.get((field_in(groups), field)) or FIGURES_WITHIN.get((scenario, field)) or FIGURES.get(field)
    phrases = [words or path_label([field]), *_group_phrases(groups, scenario)]
    if field == "breaks_by_month":
        return phrases + [f"in {calendar.month_name[int(month) + 1]}" for month in positions]
    templates = chain(POSITIONS.get(field, ()), repeat("value {}"))
    return phrases + [
        at if isinstance(at, str) else template.format(at + 1)
        for at, template in zip(positions, templates, strict=False)
    ]


def input_name(path: Steps, *, all_are_fields: bool = False) -> str:
    """An input's label, and where the form has it: "Track miles, in row 2 of Segments"."""
    groups, field, positions = _split(path)

    def worded(step: str | int) -> str:
        if isinstance(step, ItemName):
            return step
        return f"row {step + 1}" if isinstance(step, int) else path_label([step], all_are_fields=all_are_fields)

    name = ", ".join([worded(field), *(f"value {int(at) + 1}" for at in positions)])
    return f"{name}, in {' of '.join(map(worded, reversed(groups)))}" if groups else name


def steps_of(dotted: str) -> Steps:
    return [part if (index := list_index(part)) is None else index for part in dotted.split(".")]


def field_in(path: Steps) -> str:
    """The last field of a path."""
    return _split(path)[1]


def _split(path: Steps) -> tuple[Steps, str, Steps]:
    """The steps before the last field, that field, and the positions or names of items after it."""
    last = max((at for at, step in enumerate(path) if not isinstance(step, int | ItemName)), default=None)
    if last is None:
        return (), "Value", path
    return path[:last], str(path[last]), path[last + 1 :]


def _group_phrases(groups: Steps, scenario: str) -> Iterator[str]:
    known, waiting = vocabulary(), list(groups)
    while waiting:
        name = str(waiting.pop(0))
        words = _in_a_sentence(path_label([name]))
        if waiting and isinstance(waiting[0], ItemName):
            yield str(waiting.pop(0))
        elif waiting and waiting[0] not in known.fields and waiting[0] not in known.keys:
            item, (noun, template) = waiting.pop(0), LISTS.get(name, ("row", ""))
            which = f"{noun} {item + 1}" if isinstance(item, int) else _in_a_sentence(item)
            if (scenario, name) == ("adaptive-schedule", "by_year") and isinstance(item, int):
                which += " of testing"  # that list starts at the first test, and not when the rail is new
            yield template.format(which) if template else f"for {which} of the {words}"
        elif name == "difference" and scenario in DIFFERENCES:
            yield DIFFERENCES[scenario]
        elif phrase := GROUPS.get(name, f"of the {words}"):
            yield phrase


def _in_a_sentence(label: str) -> str:
    """Without its first capital, unless that belongs to an abbreviation such as MGT."""
    return label[0].lower() + label[1:] if label[1:2].islower() else label
