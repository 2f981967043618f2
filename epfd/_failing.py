"""How the command ends when it could not run. It needs no library, since one may be the cause."""

import contextlib
import os
import sys
import traceback
from typing import NoReturn

COULD_NOT_RUN = 2  # Python's own status for an error is 1, which would be taken for a verdict


def could_not_run(error: BaseException, message: str | None) -> NoReturn:
    """End with a message and the error's notes, even if nothing can be printed any more."""
    lines = [] if message is None else [f"error: {message}", *getattr(error, "__notes__", ())]
    for stream, text in ((sys.stdout, []), (sys.stderr, lines)):
        if stream is None:
            continue
        try:
            stream.writelines(f"{line}\n" for line in text)
            stream.flush()
        except (OSError, ValueError):
            with contextlib.suppress(OSError, ValueError):  # or Python would try again as it ends
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
    sys.exit(COULD_NOT_RUN)


def failed(error: BaseException) -> NoReturn:
    """End after a fault that is not the user's."""
    if os.environ.get("EPFD_TRACEBACK"):
        with contextlib.suppress(OSError):
            traceback.print_exception(error)
    could_not_run(
        error,
        f"epfd-harness itself failed ({type(error).__name__}: {error}). Set EPFD_TRACEBACK=1 to "
        "see where, and please report it.",
    )
