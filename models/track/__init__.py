"""Where records lie on the track, and each segment's history of tests, tonnage and rail age."""
