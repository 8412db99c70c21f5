"""A small simulation of several rounds whose result spells out which blocks were folded, and in what order."""

from dataclasses import replace

from scenarios.core.declarations import Block, Simulation, SimulationInputs
from scenarios.core.limits import Work
from scenarios.core.schemas import Result


class SpellingInputs(SimulationInputs):
    rounds: list[str]  # a block for each letter


class SpellingResult(Result):
    word: str


def spelling(**changes):
    def next_round(inputs, state):
        spelt = len(state or "")
        for letters in inputs.rounds:
            if spelt == 0:
                return [Block(letter, 1.0) for letter in letters]
            spelt -= len(letters)
        return SpellingResult(word=state, warnings=[], model_version="1")

    simulation = Simulation(
        name="spelling",
        summary="",
        source="",
        model_version="1",
        inputs=SpellingInputs,
        result=SpellingResult,
        example={"rounds": ["a"]},
        work=lambda inputs: Work(len("".join(inputs.rounds))),
        present=None,
        next_round=next_round,
        run_block=lambda inputs, letter, checkpoint: letter,
        fold=lambda inputs, state, summary: (state or "") + summary,
        estimates=lambda inputs, state: SpellingResult(word=state, warnings=[], model_version="1"),
    )
    return replace(simulation, **changes)
