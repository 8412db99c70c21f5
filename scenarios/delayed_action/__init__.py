"""The simulation `delayed-action`: its schemas, its balance of benefit and risk, and how its result is shown."""
