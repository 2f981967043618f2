"""Writing a file so that a reader sees the old content or the new, never a part."""

import contextlib
import os
import uuid
from collections.abc import Iterator
from pathlib import Path

from reference_engine.basics.errors import OutputError


def not_written(path: Path, error: OSError, *, replacing: bool = False) -> OutputError:
    """``replacing``: the folder took a new file, so a refusal now is about the old one.

    Windows refuses to move or replace a file that a spreadsheet, say, has open.
    """
    reason = error.strerror or error
    if replacing and isinstance(error, PermissionError) and not path.is_dir():
        return OutputError(
            f"{path}: cannot be replaced ({reason}). If another program has it open, close it, "
            "and run the command again."
        )
    return OutputError(
        f"{path}: cannot be written ({reason}). "
        "Choose a folder that you can write to and that has free space."
    )


@contextlib.contextmanager
def drafting(path: Path, content: str | bytes) -> Iterator[Path]:
    """Yield a hidden file beside ``path`` that holds ``content``. It is removed unless moved.

    Text is written as UTF-8 with its line ends unchanged.
    """
    with _draft(path) as draft:
        draft.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        _flush(draft)
        yield draft


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a path to write to, which takes the place of ``path`` if the block succeeds."""
    with _draft(path) as draft:
        yield draft
        _flush(draft)
        _replace(draft, path)


def write_atomically(path: Path, content: str | bytes) -> None:
    """Write ``content`` to ``path``; text is written as UTF-8 with its line ends unchanged."""
    with drafting(path, content) as draft:
        _replace(draft, path)


@contextlib.contextmanager
def _draft(path: Path) -> Iterator[Path]:
    draft = path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
    except OSError as error:
        raise not_written(path, error) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()


def _flush(draft: Path) -> None:
    with draft.open("rb+") as written:
        os.fsync(written.fileno())


def _replace(draft: Path, path: Path) -> None:
    try:
        draft.replace(path)
    except OSError as error:
        raise not_written(path, error, replacing=True) from error
