"""Whole numbers in JSON, which does not tell 2 from 2.0. Spreadsheets send either, and some programs read only 2."""

from pydantic import BeforeValidator, PlainSerializer


def _integer_if_whole(value: object) -> object:
    return int(value) if type(value) is float and value.is_integer() else value


WHOLE = BeforeValidator(_integer_if_whole)
WHOLE_AS_INTEGER = PlainSerializer(_integer_if_whole, int | float)
