"""A stored network's `what-if`: its plan under other tonnage, axle loads or classes of track."""
