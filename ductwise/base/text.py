"""Text in whatever encoding it was saved."""

import codecs
import io
import re
from typing import IO

from ductwise.base.errors import InputError

# The longer marks come first, as UTF-32's starts with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# In ASCII text, each of these encodings has zeros at its own places in every four bytes.
_ENCODING_BY_ZERO_PLACES: dict[tuple[int, ...], str] = {
    (1, 2, 3): "utf-32-le",
    (0, 1, 2): "utf-32-be",
    (1, 3): "utf-16-le",
    (0, 2): "utf-16-be",
}
# Text has none of these control characters.
CONTROL = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
# Three characters in a row that are not ASCII, of one byte or of two bytes each.
_FOREIGN_WORD = re.compile(rb"[\x80-\xff]{3}|(?:[\x81-\xfe][\x40-\xfe]){3}")
# The code pages that are also told apart by their language. Earlier ones win a tie.
_LANGUAGE_PAGES = ["cp1252", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "cp950", "koi8_r"]
_CODE_PAGES = [*_LANGUAGE_PAGES, "cp850", "mac_roman"]
# Signs such as µm, °C or Δp, where they are not the end of a word.
_UNIT_SIGN = re.compile(r"(?<![^\W\d_])(?<![^\x00-\x7f])(?:[µμ][mLl]\b|°[CF]\b|℃|[Δ∆][pPT]\b|Å\b)")
_CHUNK_BYTES = 2**16


def decode(data: bytes) -> str:
    """Decode a file of any encoding, with "\\n" for every line end and no byte-order marks."""
    encoding = encoding_of(io.BytesIO(data))
    # DOS editors end a file with Ctrl-Z, and some writers pad it with zeros.
    text = data.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a\0")
    if CONTROL.search(text):
        raise InputError("unreadable_file", "The file is not text, or it is damaged.")
    return re.sub(r"\r+\n|[\r\x0c\x85\u2028]", "\n", text)


def encoding_of(file: IO[bytes]) -> str:
    """Return the name of a file's encoding: a form of Unicode, or else the likeliest code page.

    The file is read in chunks, to its end or to the first byte that is not valid Unicode.
    """
    chunk = file.read(_CHUNK_BYTES)
    wide_encoding = _wide_encoding(chunk)
    encoding = wide_encoding or "utf-8"
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        while chunk:
            decoder.decode(chunk)
            chunk = file.read(_CHUNK_BYTES)
        decoder.decode(b"", final=True)
    except UnicodeError:
        if wide_encoding:
            detail = f"The file is damaged {wide_encoding.upper()} text."
            raise InputError("unreadable_file", detail) from None
        return _code_page(chunk + file.readline(_CHUNK_BYTES))
    return encoding


def _wide_encoding(start: bytes) -> str | None:
    """Recognise UTF-16 or UTF-32 from the start of a file, or return None.

    Without a byte-order mark, text that is mostly ASCII shows it by where its zero bytes are.
    """
    for mark, encoding in _BYTE_ORDER_MARKS:
        if start.startswith(mark):
            return encoding
    sample = start[:4000]
    mostly_zero = tuple(k for k in range(4) if sample[k::4].count(0) > len(sample[k::4]) / 2)
    return _ENCODING_BY_ZERO_PLACES.get(mostly_zero)


def _code_page(data: bytes) -> str:
    """Guess the code page of text that is not Unicode, since no file names its own.

    The pages that make the most unit signs of its bytes are kept. Among those, the language of any
    foreign words decides, and then the line ends of an old Macintosh.
    """
    sign_counts = {
        page: len(_UNIT_SIGN.findall(data.decode(page, errors="replace"))) for page in _CODE_PAGES
    }
    pages = [page for page, count in sign_counts.items() if count == max(sign_counts.values())]
    language_pages = [page for page in pages if page in _LANGUAGE_PAGES]
    if len(pages) > 1 and language_pages and _FOREIGN_WORD.search(data):
        from charset_normalizer import from_bytes

        match = from_bytes(data, cp_isolation=language_pages).best()
        if match is not None:
            return match.encoding
    is_old_mac = "mac_roman" in pages and b"\r" in data and b"\n" not in data
    return "mac_roman" if is_old_mac else pages[0]
