from models.records.columns import *  # noqa: F403
