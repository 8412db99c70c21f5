"""What any set of rail testing rules must answer (`rule_set.py`), and the United States' answers (`fra213`)."""
