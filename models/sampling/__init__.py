"""Tools that the Monte Carlo models share: reproducible random numbers, distributions and confidence intervals.

Nothing here is specific to rail. It is standard statistics unless a docstring says otherwise, and results are in the
unit of the values passed in.
"""
