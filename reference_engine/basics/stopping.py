"""Letting a long piece of work end early when whoever wanted it has gone, as after Ctrl-C."""

import threading
from concurrent.futures import CancelledError

_thread = threading.local()


def heed(request: threading.Event) -> None:
    """From now on, this thread's work stops once the event is set."""
    _thread.request = request


def stop_if_asked() -> None:
    """For loops that can take more than a second."""
    request = getattr(_thread, "request", None)
    if request is not None and request.is_set():
        raise CancelledError
