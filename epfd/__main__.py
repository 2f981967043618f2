"""The entry point of the ``epfd`` command and of ``python -m epfd``."""

from epfd._failing import could_not_run, failed
from epfd._siblings import import_siblings


def main() -> None:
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
