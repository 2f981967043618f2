"""The entry point of the ``epfd`` command and of ``python -m epfd``."""

import sys
from pathlib import Path


def main() -> None:
    # Our packages have common names. Looking beside this one first keeps a user's own
    # schemas.py or reports/ from being taken for them.
    sys.path.insert(0, str(Path(__file__).resolve().parent.parent))
    from epfd._cli import run

    run()


if __name__ == "__main__":
    main()
