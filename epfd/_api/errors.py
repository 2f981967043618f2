"""The errors that the API raises."""

from reference_engine.basics.errors import EpfdError, InputError, OutputError
from validator.basics.findings import InvalidFilingError

__all__ = ["EpfdError", "InputError", "InvalidFilingError", "OutputError"]
