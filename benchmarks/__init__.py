"""Benchmarks of speed and memory. Each module's `measure` yields measurements, each with a goal to meet.

Where possible, a measurement is a ratio to a baseline from the same run, so that it depends less on the machine.
"""
