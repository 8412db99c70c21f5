"""Fracture mechanics, in metres and MPa. Modules that compile kernels import Numba, so import those late."""
