"""Running jobs. SQL is the truth, and a Celery message is only a call to go and look."""
