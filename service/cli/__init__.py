"""The `railcadence` command."""
