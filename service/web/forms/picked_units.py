"""The units picked beside blank fields. A request has no trace of them, so a result's address carries them."""

from collections.abc import Iterable

from scenarios.core.limits import Limits
from service.web.forms.draft import Draft
from service.web.forms.editing import parts
from service.web.forms.filling import filled
from service.web.forms.reading import FormRequest
from service.web.forms.shapes import Record, Rows


def lost_units(draft: Draft, form: Record, request: object) -> list[str]:
    """The picks that a form filled from this request would not have, each as its control's name, "=" and its value."""
    again = _picks(filled(form, request), form)
    return [f"{name}={unit}" for name, unit in _picks(draft, form).items() if again.get(name, unit) != unit]


def restore_units(draft: Draft, form: Record, picks: Iterable[str], limits: Limits) -> None:
    """Put the picks back, unless that would change the meaning of a number, as an edited link could."""
    units = {name: unit for name, _, unit in (pick.partition("=") for pick in picks) if name.endswith(":unit")}
    if units:
        before, after = (FormRequest(form, Draft(draft.entries | more), limits).request for more in ({}, units))
        draft.entries |= units if before == after else {}


def _picks(draft: Draft, form: Record) -> dict[str, str]:
    picks: dict[str, str] = {}
    for name, shape, _ in parts(draft, form):
        fields = shape.fields if isinstance(shape, Record) else shape.columns if isinstance(shape, Rows) else []
        picks |= {f"{name}/{one.name}:unit": draft.variant(one, name).name for one in fields if one.alternatives}
    return picks
