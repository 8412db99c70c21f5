"""The names that comparisons and running jobs give to figures and inputs."""

from collections import Counter

import pytest

from scenarios.registry import SCENARIOS
from service.web.forms.listed_values import stated
from service.web.forms.path_labels import BETWEEN
from service.web.forms.plain_names import figure_name, input_name, steps_of


def paths_in(schema, definitions, path=()):
    """The path of every figure that a result can have, with one item for each list."""
    if "$ref" in schema:
        yield from paths_in(definitions[schema["$ref"].rpartition("/")[2]], definitions, path)
    elif options := schema.get("anyOf") or schema.get("oneOf"):
        for option in options:
            yield from paths_in(option, definitions, path) if option.get("type") != "null" else ()
    elif "items" in schema:
        yield from paths_in(schema["items"], definitions, (*path, 0))
    elif keys := schema.get("propertyNames", {}).get("enum"):
        for key in keys:
            yield from paths_in(schema["additionalProperties"], definitions, (*path, key))
    elif "properties" in schema and not {"mean", "low", "high"} <= schema["properties"].keys():
        for name, inner in schema["properties"].items():
            if name not in ("inputs", "warnings", "model_version"):
                yield from paths_in(inner, definitions, (*path, name))
    else:
        yield path


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_every_figure_has_a_name_of_its_own_in_words(scenario):
    schema = SCENARIOS[scenario].result.model_json_schema(mode="serialization")
    paths = set(paths_in(schema, schema.get("$defs", {})))
    names = Counter(figure_name(path, scenario) for path in paths)
    assert names
    # A workbook gives each list a sheet, whose headings name only the part of the path within a row.
    in_lists = [(path[: path.index(0)], path[path.index(0) + 1 :]) for path in paths if 0 in path]
    assert len({(sheet, figure_name(within, scenario)) for sheet, within in in_lists}) == len(in_lists)
    assert [name for name, count in names.items() if count > 1 or BETWEEN in name or "_" in name] == []


@pytest.mark.parametrize(
    ("scenario", "path", "name"),
    [
        ("delayed-action", "policies.immediate.by_year.2.car_days", "Car days, repairing at once, in year 3"),
        (
            "policy-search",
            "best.difference.total_usd",
            "Total cost ($), under the best policy, minus the present policy",
        ),
        (
            "schedule-comparison",
            "chart.by_year.0.breaks_by_month.1",
            "Breaks, by the 1990 chart, in year 1, in February",
        ),
        ("breakage", "break_fraction.1.0", "Share of defects that break the rail, at interval 2, with action time 1"),
        ("annual-cost", "unit_costs.derailment_usd", "Cost of a derailment ($)"),
    ],
)
def test_a_figure_is_named_first_and_then_which_one_it_is(scenario, path, name):
    assert figure_name(steps_of(path), scenario) == name


def test_an_input_is_named_by_its_place_in_the_form_and_a_chosen_figure_in_words():
    assert input_name(("segments", 1, "track_miles")) == "Track miles, in row 2 of Segments"
    assert stated("policies.delayed.total.car_days", ("precision", "figure")) == "Car days, delaying repairs"
