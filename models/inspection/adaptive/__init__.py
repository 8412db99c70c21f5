"""A rail's life under the self-adaptive scheduling chart. Orringer 1990, section 4.1."""
