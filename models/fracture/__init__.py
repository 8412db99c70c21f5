"""Fracture mechanics: how fast a fatigue crack grows under traffic, and when it breaks the rail.

Lengths are in metres, stresses in MPa and traffic in MGT. K is the stress intensity factor in MPa sqrt(m), and R is the
ratio of a cycle's minimum K to its maximum. Tension is positive. Start from `life.grow`, which takes a crack from
`cracks`. Modules that define kernels import Numba, which is slow to load, so import them inside functions.

The sources are Broek and Rice 1981 (FRA/ORD-81/31) and INNOTRACK deliverable D4.2.2.
"""
