"""Validation cases, which compare our results with values printed in the source reports, and with values of our own.

Each subject has a module with a list of `CASES`, and a list of `CAVEATS` for what we assumed or could not reproduce.
`cases` finds them all, `figures` has shorthand for writing them, and `report` presents the outcome.
"""
