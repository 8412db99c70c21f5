"""Reading a railroad's exported files. Start at `files.py`."""
