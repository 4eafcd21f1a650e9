"""Reads a request's items one at a time, from a file that may be too large to parse at once."""

import json
import re
from collections.abc import Iterator
from typing import Any, TextIO

from ductwise.base.errors import InputError
from ductwise.base.json_input import read_json
from ductwise.studies.screening.items import Item, item_of

_SPACE = re.compile(r"[ \t\r\n]*")
_DECODER = json.JSONDecoder()
# At least this many characters are read from the file at a time.
_READ = 2**20


def stream_items(file: TextIO, fields: dict[str, Any]) -> Iterator[Item]:
    """Yield the items of a JSON request, and put its other fields into `fields` as they are read.

    `fields` also gets `items` as an empty list, so that the request can be validated afterwards.
    """
    scanner = _JsonScanner(file)
    if not scanner.take("{"):
        read_json(scanner.value())
        raise InputError("invalid_request", 'A request is an object, such as {"items": […]}.')
    for _ in scanner.members("}"):
        name = read_json(scanner.value())
        if not isinstance(name, str) or name in fields:
            raise scanner.invalid("expected the name of a new field")
        scanner.expect(":")
        if name == "items" and scanner.take("["):
            fields[name] = []
            for _ in scanner.members("]"):
                yield item_of_json(scanner.value())
        else:
            fields[name] = read_json(scanner.value())
    if scanner.peek():
        raise scanner.invalid("text after the end")


def item_of_json(text: str, place: str = "") -> Item:
    """Return the item for JSON text. If that is invalid, the item's error starts with `place`."""
    try:
        return item_of(read_json(text))
    except InputError as error:
        return Item({}).refused(InputError(error.code, place + error.detail))


class _JsonScanner:
    """Reads JSON token by token, and keeps only a window of the file in memory."""

    def __init__(self, file: TextIO) -> None:
        self._file = file
        self._window = ""
        # This is the index in the window of the next character to read.
        self._at = 0
        # This many characters of the file lie before the window.
        self._dropped = 0

    def peek(self) -> str:
        """Skip white space, and return the next character, or empty text at the end of the file."""
        while True:
            self._at = _SPACE.match(self._window, self._at).end()  # type: ignore[union-attr]
            if self._at < len(self._window) or not self._read_more():
                return self._window[self._at : self._at + 1]

    def take(self, sign: str) -> bool:
        """Read past the next character if it is `sign`, and return whether it was."""
        if self.peek() != sign:
            return False
        self._at += 1
        return True

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.invalid(f"expected {sign!r}")

    def members(self, closing: str) -> Iterator[None]:
        """Pause before each member of a list or an object, for the caller to read it."""
        if self.take(closing):
            return
        yield
        while self.take(","):
            yield
        self.expect(closing)

    def value(self) -> str:
        """Read the next value, however large, and return its text."""
        self.peek()
        while True:
            try:
                end = _DECODER.raw_decode(self._window, self._at)[1]
            except RecursionError:
                raise self.invalid("nested too deeply") from None
            except ValueError as error:
                if self._read_more():
                    continue
                raise self.invalid(getattr(error, "msg", "a number is too long")) from None
            # A number may go on beyond the window: "1e+" reads as 1, with two characters left.
            if end + len("e+") < len(self._window) or not self._read_more():
                text = self._window[self._at : end]
                self._at = end
                return text

    def invalid(self, reason: str) -> InputError:
        place = f"at or after character {self._dropped + self._at}"
        return InputError("invalid_json", f"This is not valid JSON: {reason}, {place}.")

    def _read_more(self) -> bool:
        """Extend the window, at least doubling its unread part. Return False at the file's end."""
        more = self._file.read(max(_READ, len(self._window) - self._at))
        if more:
            self._dropped += self._at
            self._window = self._window[self._at :] + more
            self._at = 0
        return bool(more)
