"""The parts of the simulation `breakage`: its request, the cracks that it draws, and its figures."""
