"""The engineering: pure functions on numbers, arrays and frozen dataclasses. No pydantic, no I/O."""
