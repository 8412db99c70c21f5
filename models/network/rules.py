"""The released path of `models.rules.fra213.book`."""

from models.days import earliest as earliest
from models.rules.fra213.book import *  # noqa: F403
from models.rules.search import Combination as Combination
from models.rules.search import TonnageDay as TonnageDay
