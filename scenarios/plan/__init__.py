"""The plan: one pure function, `make.make_plan`, from a network's records and a date."""
