"""Tables and every query, one file per subject. Callers own the transaction."""
