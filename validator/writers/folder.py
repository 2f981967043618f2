"""An output folder, whose record and report are those of the last command or are not there.

The earlier ones are moved to a subfolder before the work begins, so that even a command that is
killed leaves nothing that passes for its result. They are discarded once new ones are in place.
"""

import contextlib
import itertools
import os
import shutil
import time
from collections.abc import Iterable, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path

import filelock

from reference_engine.basics.errors import OutputError
from validator.basics.own_files import EARLIER, RECORDS, REPORT, SOLVED, TOLERATED
from validator.writers.atomic import drafting, not_written
from validator.writers.tree import drafting_tree, is_as_written

PathLike = str | os.PathLike[str]

_LOCK = ".lock"
_SOLUTION = "solve.json"
_held: ContextVar[frozenset[Path]] = ContextVar("held", default=frozenset())


@contextlib.contextmanager
def output_folder(
    out: PathLike | None, record: str, *, reads: Iterable[PathLike | None] = ()
) -> Iterator[Path | None]:
    """Hold ``out`` for a command that will ``publish`` a ``record``. Enter it before any check.

    If the command ``reads`` the earlier record, that stays until the command ends. Within a block
    that holds a folder, holding it again does nothing.
    """
    folder = None if out is None else Path(out)
    if folder is None or folder.resolve() in _held.get():
        yield folder
        return
    with _holding(folder):
        for name in RECORDS:
            if name not in (record, *TOLERATED.get(record, ())) and (folder / name).exists():
                raise OutputError(f"{folder}: holds {name} and its report. Choose another folder.")
        if record == _SOLUTION and os.path.lexists(folder / SOLVED) and not _is_solved(folder):
            raise OutputError(
                f"{folder}: holds {SOLVED}, which is not that of a search. Choose another folder."
            )
        own = {folder.resolve(), (folder / record).resolve()}
        needed = any(Path(path).resolve() in own for path in reads if path is not None)
        aside = None if needed else _set_aside(folder, record)
        try:
            yield folder
        except BaseException as error:
            try:
                if aside := aside or _set_aside(folder, record):
                    error.add_note(f"The earlier results are now in {aside}.")
            except OutputError as stuck:
                error.add_note(str(stuck))
            raise
        if (folder / record).exists():
            _discard(aside)


def publish(
    folder: Path | None, files: Mapping[str, str | bytes], solved: Mapping[str, bytes] | None = None
) -> None:
    """Put a record and the files that go with it in a folder: all of them, or none.

    ``solved`` has the files of the filing that goes with solve.json.
    """
    if folder is None:
        return
    (record,) = files.keys() & RECORDS.keys()
    with contextlib.ExitStack() as stack:
        drafts = {}
        if solved is not None:
            drafts[SOLVED] = stack.enter_context(drafting_tree(folder / SOLVED, solved))
        for name in sorted(files, key=lambda name: name == record):  # a record means "complete"
            drafts[name] = stack.enter_context(drafting(folder / name, files[name]))
        aside = _set_aside(folder, record)
        _move_all({draft: folder / name for name, draft in drafts.items()}, folder)
    _discard(aside)


@contextlib.contextmanager
def _holding(folder: Path) -> Iterator[None]:
    lock = filelock.FileLock(folder / _LOCK)
    try:
        new = not folder.exists()
        folder.mkdir(parents=True, exist_ok=True)
        lock.acquire(blocking=False)
    except filelock.Timeout:
        raise OutputError(
            f"{folder}: another epfd command is using it. Wait for that, or choose another folder."
        ) from None
    except OSError as error:
        raise not_written(folder, error) from error
    token = _held.set(_held.get() | {folder.resolve()})
    try:
        yield
    finally:
        _held.reset(token)
        lock.release()
        with contextlib.suppress(OSError):  # a command that is refused leaves no empty folder
            if new and all(path.name == _LOCK for path in folder.iterdir()):
                (folder / _LOCK).unlink(missing_ok=True)
                folder.rmdir()


def _is_solved(folder: Path) -> bool:
    return (folder / _SOLUTION).is_file() and (folder / SOLVED).is_dir()


def _set_aside(folder: Path, record: str) -> Path | None:
    """Move the record and its files to a new subfolder, named after the time they were written."""
    names = (record, REPORT, *RECORDS[record]) if (folder / record).is_file() else (REPORT,)
    earlier = [folder / name for name in names if (folder / name).is_file()]
    earlier += [folder / SOLVED] * (record == _SOLUTION and _is_solved(folder))
    if not earlier:
        return None
    try:
        stem = EARLIER + time.strftime("%Y%m%d-%H%M%S", time.localtime(earlier[0].stat().st_mtime))
        free = (folder / (f"{stem}-{n}" if n > 1 else stem) for n in itertools.count(1))
        aside = next(path for path in free if not os.path.lexists(path))
        aside.mkdir()
    except OSError as error:
        raise not_written(folder, error) from error
    try:
        _move_all({path: aside / path.name for path in earlier}, folder)
    except OutputError as error:
        with contextlib.suppress(OSError):
            aside.rmdir()
        raise OutputError(f"{error} Until then, {folder} holds an earlier result.") from error
    return aside


def _move_all(moves: Mapping[Path, Path], folder: Path) -> None:
    """Move files, and if one cannot be moved, put the others back."""
    done: list[Path] = []
    try:
        for source, target in moves.items():
            try:
                source.replace(target)
            except OSError as error:
                raise not_written(folder / target.name, error, replacing=True) from error
            done.append(source)
    except BaseException:
        for source in reversed(done):
            with contextlib.suppress(OSError):
                moves[source].replace(source)
        raise


def _discard(aside: Path | None) -> None:
    if aside is None:
        return
    with contextlib.suppress(OSError):  # whatever else has been put there keeps the subfolder
        if is_as_written(aside / SOLVED):
            shutil.rmtree(aside / SOLVED)
        for name in {REPORT, *RECORDS, *itertools.chain(*RECORDS.values())}:
            (aside / name).unlink(missing_ok=True)
        aside.rmdir()
