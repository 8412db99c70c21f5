"""Conversion factors. Multiply by one to convert from the unit that it names to metres, MN, MPa or MGT."""

import math

INCH = 0.0254
MM = 0.001
KIP_MN = 0.0044482216152605
KSI = KIP_MN / INCH**2
KSI_SQRT_IN = KSI * math.sqrt(INCH)
TONNE_MN = 0.00981
MILLION_TONNES = 1000 / 907.18474
