"""Queueing and running jobs.

The database holds all of a job's state. A Celery message carries no work: it only tells a worker to look in the
database. A job is split into shards, each of which is leased to one worker at a time (see `store.shards`).
"""
