"""Whatever the records hold, there is a plan; their order does not matter; and it never outruns the rule."""

from hypothesis import given
from hypothesis import strategies as st

from tests.plan.building import SEGMENT, day, plan

DATES = st.integers(0, 1500).map(lambda later: day("2021-01-01", later))
MILEPOSTS = st.sampled_from([-1, 0, 0.05, 5, 19.5, 20, 20.05, 33, 40, 60])
SPANS = st.one_of(st.just((0, 40)), st.tuples(MILEPOSTS, MILEPOSTS).map(sorted)).map(
    lambda span: {"line": "1", "from_mp": span[0], "to_mp": span[1]}
)
NAMED = st.sampled_from("ABCZ").map(lambda name: {"segment_id": name})
POINTS = MILEPOSTS.map(lambda milepost: {"line": "1", "milepost": milepost})


def rows(place, most, **columns):
    return st.lists(st.builds(dict.__or__, place, st.fixed_dictionaries(columns)), max_size=most)


def any_of(*values):
    return st.sampled_from(values)


FACTS = st.fixed_dictionaries(
    {
        "annual_mgt": any_of(None, 0, 0.001, 40, 1000),
        "rail_age_mgt": any_of(None, 0, 400, 1e5),
        "track_class": any_of(None, "excepted", "2", "3", "5", "9"),
        "passenger": any_of(None, 0, 1),
    }
)
SEGMENT_ROWS = [
    {},
    {"to_mp": 5, "effective_from": "2023-01-01"},
    {"segment_id": "B", "from_mp": 20, "to_mp": 40, "effective_to": "2024-06-01"},
    {"segment_id": "C", "line": None, "from_mp": None, "to_mp": None, "track_miles": 0.01},
]
TABLES = st.fixed_dictionaries(
    {
        "segments": st.lists(FACTS, max_size=4).map(
            lambda facts: [SEGMENT | row | fact for row, fact in zip(SEGMENT_ROWS, facts, strict=False)]
        ),
        "tonnage": rows(
            SPANS | NAMED, 12, year=st.integers(2020, 2025), month=st.integers(0, 12), mgt=any_of(0, 2, 64)
        ),
        "tests": rows(SPANS | NAMED, 15, date=DATES, valid=any_of(None, 1, 1, 0)),
        "defects": rows(
            POINTS | NAMED,
            15,
            date=DATES,
            found_by=any_of("", "test", "service"),
            type=any_of("", "detail_fracture", "split_web", "ordinary_break"),
            size_pct=any_of(None, 3, 65),
            repaired_date=any_of(None, "2025-01-01"),
        ),
        "actions": rows(POINTS, 4, date=DATES, action=any_of("barred", "reinspected", "repaired", "slow_order")),
        "relays": rows(SPANS | NAMED, 2, date=DATES, rail=any_of(None, "left", "both")),
    }
)


@given(TABLES, DATES)
def test_any_records(tables, as_of):
    made = plan(as_of, **tables)
    reordered = plan(
        as_of, **{name: table if name in ("defects", "actions") else table[::-1] for name, table in tables.items()}
    )
    for entry, again in zip(made["segments"], reordered["segments"], strict=True):
        settled = (
            "segment_id",
            "status",
            "rule_status",
            "due_date",
            "rule_due_date",
            "gaps",
            "tests",
            "forecast_tests",
        )
        assert [entry[name] for name in settled] == [again[name] for name in settled]
        if entry["rule_due_date"]:
            assert entry["due_date"] <= entry["rule_due_date"]
        if any(entry[name] is None for name in ("due_date", "next_interval_mgt", "forecast_defects")):
            assert entry["warnings"]
        if entry["forecast_defects"]:
            assert (
                0
                <= entry["forecast_defects"]["low"]
                <= entry["forecast_defects"]["mean"]
                <= entry["forecast_defects"]["high"]
            )
