import pytest
from pydantic import TypeAdapter

from service.timestamps import Timestamp


@pytest.mark.parametrize(("seconds", "text"), [(1e9, "40.000"), (1e9 + 0.12299, "40.123"), (1e9 + 0.9999, "41.000")])
def test_a_time_always_has_three_decimals_so_that_text_sorts_in_order(seconds, text):
    times = TypeAdapter(Timestamp)
    assert times.dump_python(times.validate_python(seconds), mode="json") == f"2001-09-09T01:46:{text}Z"
