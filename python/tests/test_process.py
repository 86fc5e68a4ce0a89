"""The program must end with the samples, and show its progress. These tests read Linux's /proc."""

import contextlib
import gc
import io
import os
import pathlib
import pty
import signal
import subprocess
import sys
import time
import tracemalloc

import pytest

import evenly

CLAUSES = [[1, 2], [-1, 100]]
# Counting these colourings exactly would take for ever.
HARD = """
import evenly, random
m, r = evenly.Model(), random.Random(1)
x = m.ints("x", 200, 1, 5)
m.require(a != b for a, b in (r.sample(x, 2) for _ in range(900)))
evenly.count(m, engine="exact", threads=1, timeout=60, progress={})
"""


def state_and_parent(pid):
    with contextlib.suppress(FileNotFoundError, ProcessLookupError):
        state, parent, *_ = pathlib.Path(f"/proc/{pid}/stat").read_bytes().rpartition(b") ")[2].split()
        return state, int(parent)
    return None, None


def children(parent=os.getpid()):
    return [int(pid) for pid in os.listdir("/proc") if pid.isdigit() and state_and_parent(pid)[1] == parent]


def running(pid):
    return state_and_parent(pid)[0] not in (None, b"Z")


def wait_until(condition):
    deadline = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def test_leaving_the_loop_ends_the_program():
    samples = evenly.sample(CLAUSES, n=None)
    for _ in samples:
        assert len(children()) == 1
        break
    assert children() == []
    with pytest.raises(KeyboardInterrupt):
        for _ in samples:
            raise KeyboardInterrupt
    assert children() == []


def test_garbage_and_with_end_the_program():
    gc.disable()
    try:
        next(evenly.sample(CLAUSES, n=None))
        assert children() == []
    finally:
        gc.enable()
    with evenly.sample(CLAUSES, n=None) as samples:
        assert len(children()) == 1
    assert children() == [] and list(samples) == []


def test_a_killed_program_is_an_error_and_not_an_end():
    samples = evenly.sample(CLAUSES, n=10**9)
    os.kill(children()[0], signal.SIGKILL)
    with pytest.raises(evenly.Error, match="killed"):
        for _ in samples:
            pass


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGKILL])
def test_the_program_ends_with_python(stop):
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + HARD.format(False)
    with subprocess.Popen([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True) as python:
        wait_until(lambda: children(python.pid))
        (program,) = children(python.pid)
        wait_until(lambda: len(os.listdir(f"/proc/{python.pid}/task")) > 1)
        python.send_signal(stop)
        assert stop == signal.SIGKILL or "KeyboardInterrupt" in python.stderr.read()
    wait_until(lambda: not running(program))


def test_progress_shows_on_a_terminal_and_is_erased():
    ours, theirs = pty.openpty()
    script = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)" + HARD.format(None)
    with subprocess.Popen([sys.executable, "-c", script], stderr=theirs, env={**os.environ, "TERM": "xterm"}) as python:
        os.close(theirs)
        shown = b""
        while b"elapsed" not in shown:
            shown += os.read(ours, 4096)
        python.send_signal(signal.SIGINT)
        while b"KeyboardInterrupt" not in shown:
            shown += os.read(ours, 4096)
    os.close(ours)
    assert b"   \rTraceback" in shown


@pytest.mark.parametrize("module, shows", [("ipykernel.iostream", True), ("io", False)])
def test_progress_shows_in_a_notebook_and_not_in_a_log(module, shows, monkeypatch):
    stream = type("OutStream", (io.StringIO,), {"__module__": module})()
    monkeypatch.setattr(sys, "stderr", stream)
    deadline = time.monotonic() + (30 if shows else 0.8)
    for _ in evenly.sample(CLAUSES, n=10**10):
        if stream.tell() or time.monotonic() > deadline:
            break
    assert ("sampling" in stream.getvalue()) == shows


def test_a_long_run_holds_little_memory():
    tracemalloc.start()
    try:
        assert sum(1 for _ in evenly.sample([[1, 4000]], 4000, only=range(1, 2001))) == 4000
        assert tracemalloc.get_traced_memory()[1] < 2_500_000
    finally:
        tracemalloc.stop()
