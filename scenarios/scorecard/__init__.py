"""A stored network's `scorecard`: how its vendors, cars, operators or methods compare."""
