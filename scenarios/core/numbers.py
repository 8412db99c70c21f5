"""Whole numbers as JSON has them: 2 and 2.0 are one number, and spreadsheets send either."""

from pydantic import BeforeValidator

WHOLE = BeforeValidator(lambda value: int(value) if type(value) is float and value.is_integer() else value)
