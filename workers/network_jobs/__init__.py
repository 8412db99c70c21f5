"""Jobs that run on a stored network, one module each."""
