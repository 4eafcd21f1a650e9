"""Keeps the rows of data in a temporary file until their units are known."""

import io
import pickle
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass

from ductwise.tables.cells import TableRow

# Up to this size, the temporary file stays in memory.
_SPOOLED_BYTES = 2**22


class RowSpool:
    """A temporary file of batches of rows. It is deleted when nothing refers to it any more."""

    def __init__(self) -> None:
        self._file = tempfile.SpooledTemporaryFile(_SPOOLED_BYTES)  # noqa: SIM115
        weakref.finalize(self, self._file.close)

    def store(self, batch: list[TableRow]) -> int:
        """Append a batch, and return the offset at which `load` finds it."""
        offset = self._file.seek(0, io.SEEK_END)
        # Plain tuples are pickled much faster than named ones.
        pickle.dump(list(map(tuple, batch)), self._file)
        return offset

    def load(self, offset: int) -> list[TableRow]:
        self._file.seek(offset)
        return list(map(TableRow._make, pickle.load(self._file)))


@dataclass(frozen=True)
class SpooledRows:
    """Rows that can be iterated over any number of times, with one batch in memory at a time."""

    spool: RowSpool
    offsets: tuple[int, ...]

    def __iter__(self) -> Iterator[TableRow]:
        for offset in self.offsets:
            yield from self.spool.load(offset)
