"""How a comparison pairs and words the inputs and figures of two results."""

import re
from itertools import pairwise

import pytest

from scenarios.core.limits import Limits
from scenarios.registry import CALCULATIONS, SIMULATIONS
from service.web.calculators.answers import Answer, calculated
from service.web.calculators.paired_figures import paired_figures
from service.web.calculators.paired_inputs import differing_inputs
from workers.local import answer_here


def compared(name, *changes):
    """The figures of two variations on a calculation's example, by name."""
    calculation = CALCULATIONS[name]
    answers = (calculated(calculation, calculation.example | each, Limits()) for each in changes)
    return {figure.name: figure for figure in paired_figures(*answers)}


def assert_readable(figures):
    names = [figure.name for figure in figures]
    assert len(set(names)) == len(names)
    assert [name for name in names if re.search(r"_|\bvalue \d|\brow \d|\bstep \d|\d\.\d{7}", name)] == []
    assert [each for each in figures if re.search(r"[+-]0\.0%|\d,\d{3}\.\d%", each.change)] == []
    assert [
        each for each in figures if re.search(r"e-(1[3-9]|[2-9]\d)", " ".join(each)) and "Coeff" not in each.name
    ] == []


@pytest.mark.parametrize("name", CALCULATIONS)
def test_the_presets_of_a_calculation_compare_in_plain_words_and_without_noise(name):
    calculation = CALCULATIONS[name]
    requests = calculation.example, *calculation.presets.values(), calculation.example
    for pair in pairwise(calculated(calculation, request, Limits()) for request in requests):
        assert_readable(paired_figures(*pair))


@pytest.mark.long
@pytest.mark.parametrize("name", SIMULATIONS)
def test_two_runs_of_a_simulation_compare_in_plain_words(name):
    simulation, answers = SIMULATIONS[name], []
    for seed in (1, 2):
        fewer = {"replicates": 20} if "replicates" in simulation.example else {}
        result = answer_here(simulation, simulation.inputs.model_validate(simulation.example | fewer | {"seed": seed}))
        answers.append(Answer(simulation, {}, result.model_dump(mode="json"), simulation.present(result)))
    assert_readable(paired_figures(*answers))


def test_a_fit_that_repeats_itself_is_the_same_but_a_tiny_coefficient_is_kept():
    figures = compared("growth-fit", {}, CALCULATIONS["growth-fit"].presets["With a threshold"])
    coefficient = figures["Coefficient (m), for specimen synthetic 1"]
    assert (coefficient.first, coefficient.differs) == ("1.0657e-11", False)


def test_a_table_of_figures_is_paired_by_its_intervals_and_action_times():
    figures = compared(
        "minimum-action", {"interval": [10, 20], "action_time": [0, 5]}, {"interval": [20], "action_time": [5]}
    )
    share = "Share of defects that break the rail, at an interval of {} MGT, with 5 MGT to act"
    assert [figures[share.format(mgt)].difference for mgt in (10, 20)] == ["Only in A", "Same"]


def test_alternative_remedies_are_paired_by_their_notes():
    presets = CALCULATIONS["remedial-action"].presets
    figures = compared("remedial-action", {}, presets["A large detail fracture"])
    assert figures["What is required, under note C"].difference == "Only in A"


def test_the_sensitivities_of_different_outputs_are_not_subtracted():
    figures = compared("sensitivity", {}, {"output": "detected_per_mile"})
    assert figures["Output in the base case"].difference == "Not comparable"


def test_the_rows_of_an_input_are_paired_by_their_names():
    north, south = ({"segment_id": name, "track_miles": miles} for name, miles in (("North", 40), ("South", 35)))
    assert differing_inputs({"segments": [north, south]}, {"segments": [south | {"track_miles": 36}, north]}) == [
        ("Track miles, in the row “South” of Segments", "35", "36")
    ]


def test_a_difference_late_in_a_long_list_of_inputs_is_shown():
    posts = list(range(20))
    assert differing_inputs({"mileposts": posts}, {"mileposts": [*posts[:-1], 30]}) == [
        ("Mileposts, value 20", "19", "30")
    ]


def test_specimens_without_names_are_paired_by_position():
    unnamed = [each | {"name": None} for each in CALCULATIONS["growth-fit"].example["specimens"]]
    assert "Exponent, for specimen 2" in compared("growth-fit", {"specimens": unnamed}, {"specimens": unnamed})
