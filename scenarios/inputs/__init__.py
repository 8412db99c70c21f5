"""Inputs that several scenarios share, each defined once."""
