"""A validator that accepts 2.0 for an integer field. JSON does not tell 2 from 2.0, and spreadsheets send either."""

from pydantic import BeforeValidator

WHOLE = BeforeValidator(lambda value: int(value) if type(value) is float and value.is_integer() else value)
