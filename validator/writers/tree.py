"""A folder of files, written whole or not at all.

A folder that a command may write again has a list of its files' digests. It is replaced only while
it still matches that list, so that nothing of the user's is lost.
"""

import contextlib
import hashlib
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from reference_engine.basics.errors import OutputError
from validator.writers.atomic import not_written

DIGESTS = ".epfd-sha256"  # in the format of sha256sum
_LITTER = ("thumbs.db", "desktop.ini", ".ds_store")  # left by looking at a folder


def write_new_tree(out: Path, files: Mapping[str, Iterable[bytes]]) -> None:
    """``out`` does not exist, or is empty. Raises OSError."""
    out = out.resolve()
    draft = _beside(out)
    try:
        draft.mkdir(parents=True)
        for name, chunks in files.items():
            with (draft / name).open("wb") as file:
                file.writelines(chunks)
        with contextlib.suppress(FileNotFoundError):
            out.rmdir()
        draft.rename(out)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def is_as_written(folder: Path) -> bool:
    """Whether ``write_tree`` wrote this folder, and nothing in it has changed since."""
    try:
        files = (path for path in folder.iterdir() if path.name.lower() not in (DIGESTS, *_LITTER))
        listed = (folder / DIGESTS).read_bytes()
        return listed == _digests({path.name: path.read_bytes() for path in files})
    except OSError:
        return False


def check_tree(out: Path) -> None:
    """Refuse a place that ``write_tree`` would, before the work."""
    try:
        empty = out.is_dir() and not any(out.iterdir())
    except OSError as error:
        raise not_written(out, error) from error
    if os.path.lexists(out) and not empty and not is_as_written(out):
        raise OutputError(
            f"{out}: has files that epfd did not write or that were edited since, and is left as "
            "it is. Choose a new name."
        )


def keep_inputs(inputs: Iterable[str | os.PathLike[str]], replaced: Path) -> None:
    """Refuse to replace a file that is read, or a folder that holds one, under any of its names.

    The same command, run again, would read its own output in place of the user's.
    """
    for given in map(Path, inputs):
        places = (given.resolve(), *given.resolve().parents, given.parent.resolve())
        if any(_is_same(place, replaced) for place in places):
            raise OutputError(
                f"{given}: is being read, and writing {replaced} would replace it. Choose another "
                "place for the output, or read a copy that is kept elsewhere."
            )


def _is_same(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except (OSError, ValueError):  # not there, or a name such as a URL
        return False


@contextlib.contextmanager
def drafting_tree(out: Path, files: Mapping[str, bytes]) -> Iterator[Path]:
    """Yield a hidden folder beside ``out`` that holds the files. It is removed unless moved."""
    listed = {name: [content] for name, content in {**files, DIGESTS: _digests(files)}.items()}
    draft = _beside(out.resolve())
    try:
        write_new_tree(draft, listed)
        yield draft
    except OSError as error:
        raise not_written(out, error) from error
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def write_tree(out: Path, files: Mapping[str, bytes]) -> None:
    """Write a folder, in place of one that an earlier call wrote."""
    check_tree(out)
    target = out.resolve()
    earlier = _beside(target)
    with drafting_tree(out, files) as draft, contextlib.ExitStack() as undo:
        if target.is_dir():
            target.rename(earlier)
            undo.callback(earlier.rename, target)
        draft.rename(target)
        undo.pop_all()
    shutil.rmtree(earlier, ignore_errors=True)


def _beside(path: Path) -> Path:
    return path.with_name(f".{path.name}.{uuid.uuid4().hex[:8]}.tmp")


def _digests(files: Mapping[str, bytes]) -> bytes:
    lines = (f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    return "".join(lines).encode(errors="replace")
