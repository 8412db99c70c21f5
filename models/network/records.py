"""The released path of `models.records`."""

from models.records import *  # noqa: F403
