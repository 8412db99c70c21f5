"""The parts of `test-budget`."""
