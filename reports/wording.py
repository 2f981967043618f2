"""How quantities are worded."""


def duration(seconds: float) -> str:
    """A length of time in the largest unit that leaves two figures."""
    for unit, size, from_s in (("years", 31_557_600, 7e7), ("days", 86400, 2e5), ("h", 3600, 6000), ("min", 60, 100)):
        if seconds >= from_s:
            return f"{seconds / size:.{int(seconds < 10 * size)}f} {unit}"
    return f"{seconds:.{int(seconds < 10)}f} s"
