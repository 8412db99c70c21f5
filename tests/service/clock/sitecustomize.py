"""On a process's PYTHONPATH, moves its wall clock by the seconds in the file that CLOCK_SHIFT_FILE names."""

import os
import time
from pathlib import Path

_real_time = time.time
time.time = lambda: _real_time() + float(Path(os.environ["CLOCK_SHIFT_FILE"]).read_text())
