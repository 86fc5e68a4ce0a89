"""Runs the evenly program, and makes sure that it ends. internal/cli/driven.go is the other side."""

from __future__ import annotations

import contextlib
import functools
import io
import json
import os
import re
import subprocess
import sys
import threading
import weakref
from typing import IO, cast

from ._errors import Error, InputError, NoSolutionError, OutOfReachError, UsageError, warn
from ._progress import Progress
from ._request import Request

PROGRESS_MARK, FAILURE_MARK = "\x01", "\x02"
EXIT_AUDIT_FOUND = 4
ERRORS = {1: InputError, 2: UsageError, 3: OutOfReachError, 20: NoSolutionError}


@functools.cache
def program() -> str:
    """The program is among the scripts, which every scheme of installation puts a few levels from the packages."""
    folder = os.path.dirname(os.path.abspath(__file__))
    for _ in range(4):
        folder = os.path.dirname(folder)
        for path in os.path.join(folder, "bin", "evenly"), os.path.join(folder, "Scripts", "evenly.exe"):
            if os.path.isfile(path):
                return path
    raise Error(f"the evenly program was not installed with {os.path.dirname(__file__)}: install the package with pip")


class Child:
    """A running command. It is killed by close, when it is garbage, and when Python exits."""

    def __init__(self, request: Request, samples: int | None = None, first: int = 0, names_only: bool = False) -> None:
        self._problem, self.progress = request.problem, Progress(request.progress)
        self._messages: list[str] = []
        self._warned = 0
        details = json.dumps({**request.details, "first": first, "names_only": names_only}).encode()
        self._process = subprocess.Popen(
            [program(), "__driven", str(len(details)), *request.arguments(samples)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            cwd=request.directory,
        )
        # The thread must not refer to self, or self would never be garbage.
        self._listener = threading.Thread(target=_listen, args=(self._process.stderr, self._messages, self.progress), daemon=True)
        self.close = weakref.finalize(self, _end, self._process, self.progress)
        self.output = cast(io.BufferedReader, self._process.stdout)
        try:
            _widen(self.output)
            self._listener.start()
            with self.progress.waiting():
                _send(cast(IO[bytes], self._process.stdin), details, request.problem.text)
        except BaseException:
            self.close()
            raise

    def finish(self) -> str:
        """Waits for the end, raises the command's error if it has one, and returns its remarks."""
        try:
            code = self._process.wait()
            self._listener.join()
        finally:
            self.close()
        remarks, _, failure = "\n".join(self._messages).partition(FAILURE_MARK)
        self.pass_on_warnings()
        if code in (0, EXIT_AUDIT_FOUND):
            return self._problem.explain(remarks.strip())
        message = self._problem.explain((failure.strip() or remarks.strip()).removeprefix("evenly: "))
        if code in ERRORS and not message.startswith(("internal error", "panic", "fatal error")):
            raise ERRORS[code](message)
        raise Error(message or f"the evenly program was killed, with status {code}: did the system run out of memory?")

    def pass_on_warnings(self) -> None:
        for line in self._messages[self._warned:]:
            if line == FAILURE_MARK:
                return
            self._warned += 1
            if re.search(r": warning: " if self._problem.text else r": (warning|note): ", line):
                warn(self._problem.explain(line.removeprefix("evenly: warning: ")))


def run(request: Request, names_only: bool = False) -> tuple[str, str]:
    """The output of a command, and its remarks."""
    child = Child(request, names_only=names_only)
    try:
        with child.progress.waiting():
            output = child.output.read()
        return output.decode(errors="replace"), child.finish()
    finally:
        child.close()


def _send(pipe: IO[bytes], *parts: bytes) -> None:
    with contextlib.suppress(OSError), pipe:  # if the command has failed, it says why
        for part in parts:
            pipe.write(part)


def _widen(pipe: IO[bytes]) -> None:
    """A larger pipe lets the command draw on while Python unpacks."""
    if sys.platform == "linux":
        import fcntl

        set_pipe_size = 1031
        with contextlib.suppress(OSError):
            fcntl.fcntl(pipe, set_pipe_size, 1 << 20)


def _listen(pipe: IO[bytes], messages: list[str], progress: Progress) -> None:
    with pipe:
        for raw in pipe:
            line = raw.decode(errors="replace").rstrip("\r\n")
            if line.startswith(PROGRESS_MARK):
                progress.show(line[1:])
            else:
                messages.append(line)
    progress.hide()


def _end(process: subprocess.Popen[bytes], progress: Progress) -> None:
    process.kill()
    process.wait()
    for pipe in process.stdin, process.stdout:
        with contextlib.suppress(OSError):
            cast(IO[bytes], pipe).close()
    progress.hide()
