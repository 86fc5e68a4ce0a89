"""The iterator that sample returns."""

from __future__ import annotations

import contextlib
import io
from collections.abc import Callable, Hashable, Iterator
from typing import TYPE_CHECKING

from ._child import Child
from ._errors import UsageError
from ._layout import Layout
from ._lookup import ByName
from ._request import Request

if TYPE_CHECKING:
    import pandas
    from numpy.typing import DTypeLike

    from ._numpy import Array

# Bytes to read at once.
CHUNK = 1 << 16
ENDLESS = 2**63 - 1  # the command takes this many to mean all


class Samples(Iterator[ByName]):
    """An iterator of samples, each a dict from name to value. They are drawn as they are used.

    Leaving a loop over it ends the command. If more samples are wanted after that, it starts again where it stopped.
    """

    seed: int
    """Draws the same samples again."""
    names: list[Hashable]
    """The variables, in the order of an array's columns."""

    def __init__(self, request: Request, count: int | None, seed: int, distinct: bool) -> None:
        self.seed = seed
        self._request, self._distinct = request, distinct
        self._count = ENDLESS if count is None else count
        self._taken = 0  # by the user
        self._ended = False
        self._rows: Iterator[ByName] = iter(())  # decoded from _buffer as they are taken
        self._buffer, self._buffer_start = b"", 0
        self._child: Child | None = None
        try:
            self._start()
        except BaseException:
            self._stop()
            raise
        self.names = list(self._layout.keys)

    def __repr__(self) -> str:
        count = "" if self._count == ENDLESS else f"{self._count:,} "
        return f"<evenly.Samples: {count}samples with seed {self.seed}. Loop over them, or call to_numpy() or to_pandas()>"

    def __next__(self) -> ByName:
        sample = self._next(in_loop=False)
        if sample is None:
            raise StopIteration
        return sample

    def __iter__(self) -> Iterator[ByName]:
        # The loop alone holds this generator, so it is closed when the loop is left, even if self lives on.
        try:
            while (sample := self._next(in_loop=True)) is not None:
                yield sample
        finally:
            self._stop()

    def __enter__(self) -> Samples:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Ends the command, and the samples."""
        self._stop()
        self._ended, self._rows, self._buffer = True, iter(()), b""

    def to_numpy(self, dtype: DTypeLike | None = None) -> Array:
        """The remaining samples, one a row. Unless dtype is given, numbers have the smallest signed type that holds them."""
        from ._numpy import blocks, join, to_values

        with self._rest() as (read_into, rows):
            return join(to_values(blocks(self._layout, read_into), self._layout), rows, dtype)

    def to_pandas(self) -> pandas.DataFrame:
        """The remaining samples, one a row, in columns of bool, int64 or category."""
        import pandas  # noqa: F401 (to fail before the work, if it is missing)

        from ._numpy import blocks, join, to_frame

        with self._rest() as (read_into, rows):
            codes = join(blocks(self._layout, read_into), rows)
        return to_frame(codes, self._layout)

    def _abandon(self) -> None:
        """After an exception, Ctrl-C included, only the number of samples taken can be trusted."""
        self._stop()
        self._rows, self._buffer, self._ended = iter(()), b"", False

    def _stop(self) -> None:
        if self._child is not None:
            self._child.close()
            self._child = None

    def _start(self, first: int = 0) -> Child:
        """Starts the command at a sample. Distinct ones depend on those before, which are drawn again and dropped."""
        skipped = first if self._distinct else 0
        child = self._child = Child(self._request, samples=self._count - first + skipped, first=first - skipped)
        with child.progress.waiting():
            header = child.output.readline()
            if not header.endswith(b"\n"):
                child.finish()
            self._layout = Layout(header, self._request.problem)
            surplus = skipped * self._layout.row_size
            while surplus and (dropped := child.output.read(min(surplus, CHUNK))):
                surplus -= len(dropped)
        child.pass_on_warnings()
        return child

    def _finish(self, child: Child) -> None:
        self._child = None
        child.finish()
        self._ended = True

    def _next(self, in_loop: bool) -> ByName | None:
        try:
            sample = next(self._rows, None)
            if sample is None:
                self._fill(in_loop)
                sample = next(self._rows, None)
            self._taken += sample is not None
            return sample
        except BaseException:
            self._abandon()
            raise

    def _fill(self, in_loop: bool) -> None:
        self._buffer, self._buffer_start = b"", self._taken
        if self._ended:
            return
        child, size = self._child or self._start(self._taken), self._layout.row_size
        with child.progress.waiting(in_loop):
            data = child.output.read1(CHUNK)
            data += child.output.read(-len(data) % size)
        self._buffer = data[:len(data) - len(data) % size]
        if not self._buffer or self._taken + len(data) // size == self._count:
            self._finish(child)
        self._rows = self._layout.dicts(self._buffer)

    @contextlib.contextmanager
    def _rest(self) -> Iterator[tuple[Callable[[memoryview], int], int | None]]:
        """Gives a function that fills a buffer with the bytes of the remaining samples, and their number if it is known."""
        if self._count == ENDLESS and not self._distinct and not self._ended:
            raise UsageError("these samples never end: give n")
        size = self._layout.row_size
        held = io.BytesIO(self._buffer[(self._taken - self._buffer_start) * size:])
        rows_held = len(held.getvalue()) // size
        try:
            if self._ended:
                yield held.readinto, rows_held
            else:
                child = self._child or self._start(self._taken + rows_held)

                def read_into(target: memoryview) -> int:
                    filled = held.readinto(target)
                    return filled + child.output.readinto(target[filled:])

                with child.progress.waiting():
                    yield read_into, None if self._distinct else self._count - self._taken
                self._finish(child)
        except BaseException:
            self._abandon()
            raise
        self.close()
