"""Decisions for a network: due dates, compliance, open defects, test frequencies and budgets."""
