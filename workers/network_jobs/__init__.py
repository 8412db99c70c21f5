"""Jobs that run on a stored network. Each module defines `JOB`, a `workers.declarations.NetworkJob`."""
