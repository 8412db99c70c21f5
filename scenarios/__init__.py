"""One module per question: its schemas, an example, how it is shown, and the call into `models`.

A module here that defines `SCENARIO` is found by `scenarios.registry`, and needs no other wiring.
"""
