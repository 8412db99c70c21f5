"""What every route needs: the settings, the database, and a way to wake the workers."""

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
    # Set when shutdown begins. Event streams and ?wait requests then end, since one left open would block shutdown.
    stopping: threading.Event = field(default_factory=threading.Event)
