"""The pages of a stored network."""
