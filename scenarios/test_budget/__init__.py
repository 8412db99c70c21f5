"""`test-budget`: allocating a network's test miles among its segments."""
