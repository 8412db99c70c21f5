"""The simulation `adaptive-schedule`: its declaration, its figures, and how they are shown."""
