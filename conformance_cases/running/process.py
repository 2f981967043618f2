"""A candidate that is a process, and may crash, hang, flood its pipes or write rubbish."""

import contextlib
import os
import queue
import shlex
import shutil
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import IO, Self, cast

from conformance_cases.judging.record import brief, printable
from conformance_cases.protocol.operations import OPERATIONS, START_LIMIT_S
from conformance_cases.running.replies import HELLO_REQUEST, NotAReply, Reply, identify, read_reply
from conformance_cases.suite.cases import Json, json_lines
from reference_engine.basics.errors import InputError

LONGEST_REPLY_BYTES = 4 << 20
KEPT_STDERR_BYTES = 16 << 10
DEFAULT_RESTARTS = 5


class _Lost(Exception):
    """The process can no longer be trusted to answer the right question."""


class _Child:
    """One life of the candidate. A thread serves each pipe, so that none of them can block us."""

    def __init__(self, command: str | Sequence[str]) -> None:
        # In a group of its own, so that a wrapper script's children end with it.
        self._process = subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            start_new_session=sys.platform != "win32",
        )
        self._requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._lines: queue.Queue[bytes] = queue.Queue(maxsize=2)
        self._stopped = False
        self.stderr = b""
        self._threads = [
            threading.Thread(target=serve, daemon=True)
            for serve in (self._write, self._read, self._read_stderr)
        ]
        for thread in self._threads:
            thread.start()

    def _write(self) -> None:
        with contextlib.suppress(OSError), cast(IO[bytes], self._process.stdin) as pipe:
            while request := self._requests.get():
                pipe.write(request)
                pipe.flush()

    def _read(self) -> None:
        with cast(IO[bytes], self._process.stdout) as pipe:
            line = b"\n"
            while line and not self._stopped:
                line = pipe.readline(LONGEST_REPLY_BYTES)
                while not self._stopped:
                    with contextlib.suppress(queue.Full):
                        self._lines.put(line, timeout=0.05)
                        break

    def _read_stderr(self) -> None:
        with cast(IO[bytes], self._process.stderr) as pipe:
            while chunk := os.read(pipe.fileno(), 1 << 16):
                self.stderr = (self.stderr + chunk)[-KEPT_STDERR_BYTES:]

    def exchange(self, request: Json, limit_s: float) -> Reply:
        self._requests.put(json_lines([request]).encode("ascii"))
        line = self._next_line(limit_s)
        try:
            key, reply = read_reply(line.decode("utf-8-sig", errors="replace"))
        except NotAReply as error:
            raise _Lost(f"It wrote {error}.") from None
        if key != request["id"]:
            raise _Lost(f"It answered the id {brief(key)} instead of {brief(request['id'])}.")
        return reply

    def _next_line(self, limit_s: float) -> bytes:
        deadline = time.monotonic() + limit_s
        while (left := deadline - time.monotonic()) > 0:
            with contextlib.suppress(queue.Empty):
                line = self._lines.get(timeout=min(left, 1.0))
                if not line:
                    raise _Lost(self._ending())
                if len(line) >= LONGEST_REPLY_BYTES:
                    raise _Lost(f"It wrote a line of more than {LONGEST_REPLY_BYTES >> 20} MB.")
                if line.strip():
                    return line
        raise _Lost(f"No reply within {limit_s:g} s. End each reply with a newline, and flush it.")

    def _ending(self) -> str:
        try:
            return f"It ended with status {self._process.wait(2)} before it replied."
        except subprocess.TimeoutExpired:
            return "It closed its standard output before it replied."

    def stop(self, patience_s: float = 0.0) -> None:
        """Close its input, give it some time to end by itself, then end it."""
        self._requests.put(b"")
        with contextlib.suppress(subprocess.TimeoutExpired):
            self._process.wait(patience_s)
        self._stopped = True
        with contextlib.suppress(OSError):
            if sys.platform != "win32":
                os.killpg(self._process.pid, signal.SIGKILL)
            elif self._process.poll() is None:
                tree = ["taskkill", "/T", "/F", "/PID", str(self._process.pid)]
                subprocess.run(tree, capture_output=True, check=False)
        self._process.kill()
        self._process.wait()
        for thread in self._threads:
            thread.join(1)


def _arguments(command: str | Sequence[str]) -> str | list[str]:
    """No shell is involved. Windows programs split their own command lines."""
    itself = [sys.executable, "-m", "epfd"]  # for when its environment is not activated
    if isinstance(command, str) and command.strip() and sys.platform == "win32":
        program, *rest = command.split(maxsplit=1)
        if program.strip('"').lower() in ("epfd", "epfd.exe") and not shutil.which("epfd"):
            return " ".join([subprocess.list2cmdline(itself), *rest])
        return command
    try:
        words = shlex.split(command) if isinstance(command, str) else list(command)
    except ValueError as error:
        raise InputError(f"the candidate {command}: {error}. Mend its quotes.") from None
    if not words:
        raise InputError('the candidate is empty. Give a command, such as "epfd candidate".')
    if words[0] == "epfd" and not shutil.which("epfd"):
        return [*itself, *words[1:]]
    return words


class Process:
    """Asks one question at a time. After any breach it starts afresh, a limited number of times."""

    def __init__(
        self,
        command: str | Sequence[str],
        limit_s: float | None = None,
        restarts: int = DEFAULT_RESTARTS,
    ) -> None:
        if limit_s is not None and not limit_s > 0:
            raise InputError(f"the time limit is {limit_s}. Give a number of seconds above 0.")
        self._source = command if isinstance(command, str) else shlex.join(command)
        self._command, self._limit_s, self._restarts = _arguments(command), limit_s, restarts
        self._child: _Child | None = None
        self._past_stderr = b""
        try:
            self.identity = identify(self._start(), self._source)
        except BaseException:
            self._stop()
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stop(patience_s=2)

    def ask(self, request: Json) -> Reply:
        if self._child is None:
            if self._restarts <= 0:
                return Reply("error", message="Not asked: the candidate has used up its restarts.")
            self._restarts -= 1
            greeting = self._start()
            if greeting.kind != "output":
                self._stop()
                return replace(
                    greeting, kind="error", message=f"It did not start again. {greeting.message}"
                )
        return self._exchange(request, self._limit_s or OPERATIONS[request["op"]].limit_s)

    def stderr(self) -> str:
        """The end of its standard error, over all its lives. Ends it, to drain the pipe."""
        self._stop(patience_s=2)
        return _text(self._past_stderr)

    def _start(self) -> Reply:
        try:
            self._child = _Child(self._command)
        except (OSError, ValueError) as error:
            reason = getattr(error, "strerror", None) or error
            if not hasattr(self, "identity"):
                raise InputError(
                    f"the candidate {self._source} cannot be started ({reason}). Give a program "
                    'and its arguments, such as "python adapter.py"; no shell is used.'
                ) from None
            return Reply("error", message=f"{reason}.")
        # A short limit on replies still leaves an interpreter or a runtime the time to load.
        return self._exchange(HELLO_REQUEST, max(self._limit_s or START_LIMIT_S, 5.0))

    def _exchange(self, request: Json, limit_s: float) -> Reply:
        child = cast(_Child, self._child)
        try:
            return child.exchange(request, limit_s)
        except _Lost as lost:
            self._stop()
            return Reply("error", message=str(lost), stderr=_text(child.stderr[-2000:]))

    def _stop(self, patience_s: float = 0.0) -> None:
        if self._child is not None:
            child, self._child = self._child, None
            child.stop(patience_s)
            self._past_stderr = (self._past_stderr + child.stderr)[-KEPT_STDERR_BYTES:]


def _text(written: bytes) -> str:
    text = written[-KEPT_STDERR_BYTES:].decode("utf-8", errors="replace").replace("\r\n", "\n")
    return printable(text.strip(), KEPT_STDERR_BYTES)
