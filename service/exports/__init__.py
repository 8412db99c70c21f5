"""Everything that writes files: plans, calendars, batches and records."""
