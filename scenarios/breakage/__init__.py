"""The simulation `breakage`. It translates a request for `models.fracture.population` and assembles the result."""
