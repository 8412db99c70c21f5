"""Which rail to replace: what new rail would avoid in each cell, and the jobs that avoid most. It is all our own."""
