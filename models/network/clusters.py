"""The released path of `models.risk.clusters`."""

from models.risk.clusters import *  # noqa: F403
