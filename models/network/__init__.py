"""A railroad's own records, the federal rules, and what follows from them for each segment."""
