"""The errors that reach a user. Each message says what is wrong, where, and how to mend it."""


class EpfdError(Exception):
    """The work asked for could not be done."""


class InputError(EpfdError):
    """A file, an option or an argument cannot be used as it is."""


class OutputError(EpfdError):
    """A result could not be stored."""
