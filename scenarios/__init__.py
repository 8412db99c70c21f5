"""One module or package for each question that the service answers.

Each holds its schemas, an example, its presentation and the call into `models`. `scenarios.registry` finds the
`SCENARIO` in each module here, and in each package's `scenario.py`, so a new scenario needs no other wiring.
"""
