"""A simulation of the self-adaptive scheduling chart over the life of a line's rail. Orringer 1990, section 4.1.

`lives` runs the schedule, `figures` measures each run, and `simulate` compares many runs with a constant interval.
"""
