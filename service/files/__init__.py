"""Reading what users send, and writing what they take away."""
