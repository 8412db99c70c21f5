"""A plan in each of the forms that it is handed out in."""

from typing import TYPE_CHECKING, Literal

from scenarios.plan.schema import Plan
from service.exports.plan_sheets import all_sheets, annual_report_sheet, segments_sheet
from service.exports.readable_sheets import readable
from service.exports.spreadsheets import Sheet, csv_bytes, xlsx_bytes

if TYPE_CHECKING:
    from service.exports.plan_calendar import CalendarEdition

Format = Literal["json", "csv", "xlsx", "ics"]

MEDIA_TYPES: dict[Format, str] = {
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "csv": "text/csv",
    "json": "application/json",
    "ics": "text/calendar",
}
REPORT_FORMATS: tuple[Format, ...] = ("xlsx", "csv")


def export(
    plan: Plan, format: Format, *, annual_report: bool = False, edition: "CalendarEdition | None" = None
) -> bytes:
    """Calendars and itineraries are slow to import, so a command loads them only if it writes one."""
    if format == "xlsx":
        sheets = readable([annual_report_sheet(plan)] if annual_report else all_sheets(plan))
        return xlsx_bytes(sheets if annual_report else [*sheets, *_of_the_cars(plan)])
    if format == "csv":
        return csv_bytes(annual_report_sheet(plan) if annual_report else segments_sheet(plan))
    if format == "ics":
        from service.exports.plan_calendar import calendar_bytes

        return calendar_bytes(plan, edition)
    return plan.model_dump_json().encode()


def _of_the_cars(plan: Plan) -> list[Sheet]:
    if (itinerary := getattr(plan, "itinerary", None)) is None:
        return []
    from service.exports.itinerary_files import itinerary_sheets

    return list(itinerary_sheets(itinerary))
