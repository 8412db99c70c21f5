"""The parts of a message that tell the user which option settles a doubt.

The command and the API name the option and show its JSON. The import page points to its own controls instead.
A hint lists the choices and shows where one goes. It never fills one in, because a user may copy it as it stands.
"""

from models.records import TABLES
from models.records.units import Quantity
from scenarios.core.messages import Message
from service.records.reading.names import any_of, code_name, either

COLUMNS_OPTION = "--columns / columns"
NOT_USED = "Not used"  # the page's choice for what the JSON calls null


NULL = either("null", f'"{NOT_USED}"')
DATE_ORDER_OPTION = either("--date-order / date_order", '"Order of dates"')
DATE_ORDER_VALUES = either("dmy or mdy", "the order")


def mapping_hint(example: str = "") -> Message:
    """The column mapping, with an example of the JSON to put in it."""
    return either(f"{COLUMNS_OPTION}: {example}" if example else COLUMNS_OPTION, "the mapping below")


def header_hint(header: str, choice: str) -> Message:
    """The column mapping, with the entry that sets `choice`, which is JSON, for one header."""
    return mapping_hint(f'{{"{header}": {choice}}}')


def unit_hint(header: str, quantity: Quantity) -> Message:
    """The column mapping, with the entry that sets one header's unit, and the units to choose from."""
    return header_hint(header, '{"unit": "UNIT"}') + either(f", where UNIT is one of {', '.join(quantity.units)}", "")


def file_hint(file: str, choice: str) -> Message:
    """The column mapping, with the entry that sets `choice`, which is JSON, for one file or sheet."""
    return mapping_hint(f'{{"files": {{"{file}": {choice}}}}}')


def table_hint(file: str) -> Message:
    """The sentence's end that says where to choose the table of one file or sheet, and lists every table."""
    return Message("in {}{api:, where TABLE is}{page::} {}", file_hint(file, '"TABLE"'), any_of(map(code_name, TABLES)))
