"""The entry point of the ``epfd`` command and of ``python -m epfd``."""

import atexit
import gc

from epfd._failing import could_not_run, failed
from epfd._siblings import import_siblings

# Python looks for garbage after every 700 new objects, and again as it ends. Imports make no
# garbage, and those searches took a fifth of a short command's time.
_OBJECTS_PER_COLLECTION = 50_000


def main() -> None:
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    atexit.register(gc.freeze)
    try:
        import_siblings()
        from epfd._cli import run
    except ImportError as error:
        could_not_run(error, f"epfd-harness cannot start ({error}). Install it again.")
    except Exception as error:
        failed(error)
    run()


if __name__ == "__main__":
    main()
