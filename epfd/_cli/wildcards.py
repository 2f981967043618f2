"""Wildcards on Windows, whose shells leave them to the program.

The command-line library would expand every word, and so turn the pattern of ``--case "orbit.*"``
into the name of a file that happens to match. Here the value of an option is never a wildcard.
"""

import glob
import os
from collections.abc import Iterator, Sequence
from typing import Any


def expanded(command: Any, words: Sequence[str]) -> Iterator[str]:
    """The words of a command line, with the files that its positional wildcards match."""
    values_to_come = 0
    for word in words:
        if values_to_come:
            values_to_come -= 1
            yield _from_home(word)
        elif word.startswith("-"):
            options = (each for each in command.params if word in each.opts)
            values_to_come = sum(option.nargs for option in options if not option.is_flag)
            yield word
        elif word in getattr(command, "commands", {}):
            command = command.commands[word]
            yield word
        else:
            yield from _matches(_from_home(word))


def _from_home(word: str) -> str:
    return os.path.expanduser(word) if word[:2] in ("~", "~/", "~\\") else word  # noqa: PTH111


def _matches(word: str) -> list[str]:
    if "://" in word or not {"*", "?"} & set(word):
        return [word]
    pattern = word.replace("[", "[[]")  # on Windows a bracket is an ordinary letter
    return sorted(glob.glob(pattern, recursive=True)) or [word]  # noqa: PTH207
