"""The released path of `models.rules.fra213.book`."""

from models.rules.fra213.book import *  # noqa: F403
