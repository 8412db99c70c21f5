"""Running a simulation in this process, without a database.

It runs the same blocks as a job would and folds them in the same order, so the result is identical.
"""

import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, cast

from scenarios.core.declarations import Block, Calculation, Json, Out, Scenario, Simulation, SimulationIn, seeded


class _StoppedError(Exception):
    pass


def run_here(
    simulation: Simulation[SimulationIn, Out],
    inputs: SimulationIn,
    *,
    workers: int,
    on_block: Callable[[Block], None] = lambda block: None,
) -> Out:
    inputs = seeded(inputs)
    stopped = threading.Event()

    def checkpoint() -> None:
        if stopped.is_set():
            raise _StoppedError

    def in_order(pool: ThreadPoolExecutor, blocks: Iterable[Block]) -> Iterator[tuple[Block, Future[Json]]]:
        """Yield each block with its future. Only a few blocks run ahead of the fold, to bound the memory in use."""
        ahead: deque[tuple[Block, Future[Json]]] = deque()
        for block in blocks:
            ahead.append((block, pool.submit(simulation.run_block, inputs, block.task, checkpoint)))
            if len(ahead) > 2 * workers:
                yield ahead.popleft()
        yield from ahead

    state = None
    with ThreadPoolExecutor(workers) as pool:
        try:
            while isinstance(following := simulation.next_round(inputs, state), list):
                for block, summary in in_order(pool, following):
                    state = simulation.fold(inputs, state, summary.result())
                    on_block(block)
        finally:
            stopped.set()  # so that Ctrl-C need not wait for whole blocks
    return following


def answer_here(scenario: Scenario[Any, Out], inputs: Any) -> Out:
    """Run a calculation or a simulation on one thread, and return its result."""
    if isinstance(scenario, Calculation):
        return cast(Out, scenario.calculate(inputs))
    return run_here(cast(Simulation[Any, Out], scenario), inputs, workers=1)


def warm_up(simulation: Simulation[SimulationIn, Any], inputs: SimulationIn) -> None:
    """Run the simulation's first block, in order to compile or load the kernels that these inputs need."""
    inputs = seeded(inputs)
    if isinstance(blocks := simulation.next_round(inputs, None), list):
        simulation.run_block(inputs, blocks[0].task, lambda: None)
