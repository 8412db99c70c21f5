"""A Monte Carlo simulation of a test car and its repair gangs on one line. Orringer et al. 1999, section 3.

A chase gang follows the car and repairs defects at once. The car must stop for the day when that gang has all the work
it can do. Under delayed action, small defects may instead join a backlog for a follow-up gang, so the car covers more
miles. A pass is one test of the whole line, and a replicate is one random run of all the years.

Start from `line` for the inputs and `simulate` to run them. `defects` and `passes` hold the kernels.
"""
