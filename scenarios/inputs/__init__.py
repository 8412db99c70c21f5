"""Inputs that several questions share, each defined once."""
