"""The figures of `adaptive-schedule`, and how they are shown."""
