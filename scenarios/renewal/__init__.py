"""A stored network's `renewal`: which rail to replace, instead of testing it more."""
