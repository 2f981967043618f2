"""The most that is read. Each is far above the largest real filing known."""

from reference_engine.basics.errors import InputError

FILES = 20_000  # in all folders and archives
FOLDER_DEPTH = 8
ZIP_DEPTH = 3
UNZIPPED_BYTES = 16 * 2**30  # of all archives together
DATABASE_BYTES = 2**31  # Access's own limit
CSV_BYTES = 256 * 2**20
TABLE_ROWS = 5_000_000
SHEET_ROWS = 2**20  # Excel's own limit
SHEET_CELLS = 20_000_000  # with the empty ones between others
XML_BYTES = 2**30
XML_DEPTH = 16
XML_ELEMENT_BYTES = 8 * 2**20  # from one complete element to the next
XML_FAULTS = 10_000  # in one file
XML_PARTS = 1000  # masks and parameter sets in one file
MASK_POINTS = 40_000_000  # in one mask
SATELLITES = 1_000_000
ALTERNATIVES = 256  # combinations of masks at one frequency


class TooLargeError(InputError):
    """An input is beyond one of these limits."""


def within(amount: int, most: int, name: str, what: str) -> None:
    if amount > most:
        raise TooLargeError(f"{name}: has more than {most:,} {what}, which is the limit.")
