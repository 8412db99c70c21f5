"""The forms that try a change on an itinerary, and storing a trial's rows once it is accepted."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from scenarios.core.faults import InputError, choices_hint, parse, quoted
from scenarios.network_itinerary.schema import ItineraryTrial, NetworkItinerary
from service.networks.errors import ConflictError
from service.records.pending_write import Write, WriteAnswer
from service.records.rows import offers_from, push
from service.records.writing import write_records
from service.web.forms.shapes import Text
from service.web.forms.typed_values import typed_value
from service.web.network.visit import Visit, caller_of

_BOXES = {
    "pins": ("segment_id", "car", "pinned_date"),
    "days_off": ("car", "from_date", "to_date"),
    "cars": ("car", "test_miles_per_day", "travel_miles_per_day", "lease_from", "lease_to", "line", "milepost"),
}
_NUMBERS = ("test_miles_per_day", "travel_miles_per_day", "milepost")


def typed_trial(visit: Visit, itinerary: NetworkItinerary, posted: Mapping[str, str]) -> ItineraryTrial:
    """Raises InputError, whose pointers end in the name of a box."""
    if (table := posted.get("table", "")) not in _BOXES:
        raise InputError("", "Choose one of the changes to try.")
    typed = {name: text for name in _BOXES[table] if (text := posted.get(name, "").strip())}
    row: dict[str, Any] = {
        name: typed_value(text, Text("number"), name) if name in _NUMBERS else text for name, text in typed.items()
    }
    trial = parse(ItineraryTrial, {table: [row]})
    cars = [each.car for each in itinerary.by_car]
    if (typed["car"].casefold() in map(str.casefold, cars)) == (table == "cars"):
        taken = "There is already a car of that name."
        raise InputError(
            "/car", taken if table == "cars" else f"There is no such car. {choices_hint(typed['car'], cars)}"
        )
    rows = visit.reading.rows
    if (name := typed.get("segment_id")) and not visit.reading.row(name):
        raise InputError(
            "/segment_id",
            f"There is no segment {quoted(name)}. {choices_hint(name, [each.segment_id for each in rows])}",
        )
    lines = {each.line.casefold(): each.line for each in rows}
    if (name := typed.get("line")) and name.casefold() not in lines:
        raise InputError("/line", f"No segment is on line {quoted(name)}. {choices_hint(name, list(lines.values()))}")
    for box in typed.keys() & {"pinned_date", "to_date", "lease_to"}:
        if date.fromisoformat(typed[box]) < visit.today:
            raise InputError(f"/{box}", f"Must be today, {visit.today}, or later.")
    for box in typed.keys() & {"pinned_date", "from_date", "lease_from"}:
        if date.fromisoformat(typed[box]) > itinerary.end_date:
            raise InputError(f"/{box}", f"The itinerary ends on {itinerary.end_date}. Choose a day up to then.")
    return trial


def store_rows(visit: Visit, trial: ItineraryTrial, person: str) -> None:
    """Add a trial's rows to the records, in one write. A stored record that they would replace is left as it is."""
    offers = {table: offers_from(table, rows, by_hand=True) for table, rows in trial.rows().items()}

    def add(write: Write) -> WriteAnswer:
        for table, these in offers.items():
            for row in push(write, table, these).rows:
                if row.outcome not in ("added", "unchanged"):
                    words = table.replace("_", " ")
                    raise ConflictError(
                        "", f"It clashes with record {row.id} of the {words}. Correct or restore that one."
                    )
        return WriteAnswer()

    write_records(visit.context.database, visit.name, caller_of(visit.request, person), add, kind="rows")
