"""Makes a process send every Celery message twice, for as long as the file named by TWICE_FILE exists.

Python imports this module at start-up when its folder is on PYTHONPATH. It counts the duplicates by appending one byte
to that file for each.
"""

import copy
import os
from contextlib import suppress

from kombu.transport.virtual import Channel

_FILE = os.environ["TWICE_FILE"]
_publish = Channel.basic_publish


def _publish_twice(self, message, *route, **options):
    with suppress(FileNotFoundError), os.fdopen(os.open(_FILE, os.O_WRONLY | os.O_APPEND), "w") as count:
        _publish(self, copy.deepcopy(message), *route, **options)
        count.write(".")
    return _publish(self, message, *route, **options)


Channel.basic_publish = _publish_twice
