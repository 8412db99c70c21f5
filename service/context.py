"""What the routes work with."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field

from service.settings import Settings
from store.database import Database


@dataclass(frozen=True)
class Context:
    settings: Settings
    database: Database
    wake_workers: Callable[[], None]
    broker_answers: Callable[[], bool] = lambda: True
    on_loopback: bool = True  # whether only this machine can connect
    # Set when the server starts to stop. One open stream or wait would otherwise hold it up.
    stopping: threading.Event = field(default_factory=threading.Event)
