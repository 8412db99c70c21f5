"""Reading a stored network: its status, its plans, its budget, and a preview of one segment."""
