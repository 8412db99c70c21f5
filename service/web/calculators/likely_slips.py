"""Warnings about inputs that a calculation accepts, but that were probably mistyped.

They belong to the page, because a calculation's own result must not depend on the day on which it is run.
"""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from models.records.sizes import may_be_a_fraction
from service.web.calculators.answers import Answer
from service.web.forms.listed_values import entries
from service.web.forms.plain_names import input_name

_PAST_EVENTS = ("last_test_date", "found_on")
_FURTHEST_AHEAD_OF_UTC = timedelta(hours=14)  # a calculator does not know its user's time zone


def likely_slips(answer: Answer) -> Iterator[str]:
    inputs, latest_today = answer.document["inputs"], (datetime.now(UTC) + _FURTHEST_AHEAD_OF_UTC).date()
    for path, value in entries(inputs):
        if path[-1:] and path[-1] in _PAST_EVENTS and isinstance(value, str) and value > str(latest_today):
            yield f"“{input_name(path)}” is {value}, which is still to come. The answer counts from it, so check it."
    if answer.scenario.name == "remedial-action" and may_be_a_fraction(size := inputs.get("size_pct") or 0):
        yield f"The size is read as {size:g}% of the head. If you mean {100 * size:g}%, type {100 * size:g}."
