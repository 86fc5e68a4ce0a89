"""Shows the command's line of progress on a terminal or in a notebook."""

from __future__ import annotations

import contextlib
import os
import sys
import threading
import time
from collections.abc import Iterator

# Seconds. A loop that fetches no samples for this long is busy with work of its own.
IDLE = 1.0
# Seconds. After a longer wait the line goes at once, since the loop may well print what it waited for.
SLOW = 0.05


def _has_audience() -> bool:
    if type(sys.stderr).__module__.startswith(("ipykernel", "marimo")):
        return True
    return sys.stderr is not None and sys.stderr.isatty() and os.environ.get("TERM") != "dumb"


class Progress:
    """A line that shows only while the user's code waits for evenly, or loops over its samples."""

    def __init__(self, wanted: bool | None) -> None:
        self._stream = sys.stderr if wanted or wanted is None and _has_audience() else None
        self._lock = threading.RLock()  # the garbage collector may erase in the middle of drawing
        self._drawn = 0
        self._show_until = 0.0

    @contextlib.contextmanager
    def waiting(self, in_loop: bool = False) -> Iterator[None]:
        started, self._show_until = time.monotonic(), float("inf")
        try:
            yield
        finally:
            if in_loop and time.monotonic() - started < SLOW:
                self._show_until = started + IDLE
            else:
                self.hide()

    def hide(self) -> None:
        with self._lock:
            self._show_until = 0.0
            self.show("")

    def show(self, line: str) -> None:
        with self._lock:
            if time.monotonic() > self._show_until:
                line = ""
            if self._stream is None or not line and not self._drawn:
                return
            with contextlib.suppress(OSError, ValueError, AttributeError):  # not a terminal
                line = line[:(os.get_terminal_size(self._stream.fileno()).columns or 80) - len("^C ")]
            with contextlib.suppress(OSError, ValueError):  # the stream has been closed
                self._stream.write(f"\r{line:<{self._drawn}}" + ("" if line else "\r"))
                self._stream.flush()
            self._drawn = len(line)
