"""Access 97 files, through the programs of mdbtools, with their time and memory bounded."""

import contextlib
import csv
import io
import shutil
import subprocess
import sys
import threading
from pathlib import Path
from time import monotonic

from reference_engine.basics.errors import InputError
from validator.readers.csv_tables import long_cells

SECONDS = 10  # for one file, and one more for each MiB: damage can send mdbtools round for ever
_OUTPUT_PER_BYTE = 16  # a byte is two hexadecimal digits, and a bit for Yes/No two characters
_MEMORY_BYTES = 2**29  # and as much again as the output


class Mdbtools:
    """Reads one file. Damage is a ValueError."""

    def __init__(self, path: Path, source: str) -> None:
        self._path, self._source = path.resolve(), source
        size = path.stat().st_size
        self._seconds_left, self._most_bytes = SECONDS + size / 2**20, _OUTPUT_PER_BYTE * size

    def names(self) -> list[str]:
        return [name for name in self._run("mdb-tables", ["-1"]).splitlines() if name]

    def row_count(self, table: str) -> int:
        return int(self._run("mdb-count", [], table))

    def export(self, table: str) -> tuple[list[str], list[list[str]]]:
        """The columns and the rows. Every cell is text; a binary one is hexadecimal."""
        options = ["-b", "hex", "-D", "%Y-%m-%d", "-T", "%Y-%m-%d %H:%M:%S"]
        with long_cells():
            header, *rows = csv.reader(io.StringIO(self._run("mdb-export", options, table)))
        return header, [row or [""] for row in rows]

    def _run(self, tool: str, options: list[str], *table: str) -> str:
        program = shutil.which(tool)
        if program is None:
            raise InputError(
                f"{self._source}: is in the Access 97 format, which only mdbtools can read. "
                "Install mdbtools, or give the tables as CSV and the masks as XML."
            )
        command, start = [program, *options, "--", str(self._path), *table], monotonic()
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as child:
            _limit_memory(child.pid, _MEMORY_BYTES + self._most_bytes)
            timer = threading.Timer(self._seconds_left, child.kill)
            timer.start()
            try:
                output = bytearray()
                while child.stdout and (chunk := child.stdout.read(2**16)):
                    output += chunk
                    if len(output) > self._most_bytes:
                        raise ValueError(f"{tool} gives more than the file holds")
                status = child.wait()
            finally:
                timer.cancel()
                child.kill()
                self._seconds_left -= monotonic() - start
        if status:
            raise ValueError(f"{tool} {'failed' if self._seconds_left > 0 else 'did not finish'}")
        return output.decode("utf-8", errors="replace")


def _limit_memory(pid: int, most_bytes: int) -> None:
    """Only Linux lets one process limit another. Elsewhere the time is the bound."""
    if sys.platform == "linux":
        import resource

        with contextlib.suppress(OSError, ValueError):
            resource.prlimit(pid, resource.RLIMIT_AS, (most_bytes, most_bytes))
