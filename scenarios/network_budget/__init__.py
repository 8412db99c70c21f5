"""A stored network's `budget`: what a year's test miles buy, on the model that sets its due dates."""
