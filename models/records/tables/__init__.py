"""One file for each record table. Each defines `TABLE`, as `models/records/declaration.py` describes."""
