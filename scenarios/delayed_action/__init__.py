"""The parts of `delayed-action`: its schemas, its balance of benefit, and how its result is shown."""
