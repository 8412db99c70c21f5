"""Rules for rail testing."""
