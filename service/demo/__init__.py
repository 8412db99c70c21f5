"""A synthetic railroad, for examples, tests and benchmarks. No record here is real."""
