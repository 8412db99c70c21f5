"""What the front ends do with a stored network: write to its records, and tell how its plan stands."""
