"""The entry point of the ``epfd`` command and of ``python -m epfd``."""

from epfd._siblings import import_siblings


def main() -> None:
    import_siblings()
    from epfd._cli import run

    run()


if __name__ == "__main__":
    main()
