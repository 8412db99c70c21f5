"""Alembic migrations, run by `store.schema`. Never edit one that has been released: add another."""
