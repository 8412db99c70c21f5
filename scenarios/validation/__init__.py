"""Validation cases, which compare our results with the values in the source reports.

Each subject has a module with a list of `CASES`, and a list of `CAVEATS` for what we assumed or could not reproduce.
`cases` finds them all, `figures` has shorthand for writing them, and `report` presents the outcome.
"""
