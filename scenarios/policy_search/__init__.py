"""The parts of `policy-search`: its ranges, its race, the fresh run of its finalists, and how its result is shown."""
