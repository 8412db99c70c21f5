"""One module or package per question: its schemas, an example, how it is shown, and the call into `models`.

`scenarios.registry` finds the `SCENARIO` of each module here, and of each package's `scenario.py`. It needs no other
wiring.
"""
