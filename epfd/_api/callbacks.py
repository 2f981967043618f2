"""The callback of the functions that count their work."""

from collections.abc import Callable

from reference_engine.basics.errors import InputError

Counter = Callable[[int, int], None]  # gets how many are done, and how many there are


def either(on_progress: Counter | None, progress: Counter | None) -> Counter | None:
    """``progress`` is another name for ``on_progress``."""
    if on_progress is not None and progress is not None:
        raise InputError("progress is another name for on_progress. Give only on_progress.")
    return progress if on_progress is None else on_progress
