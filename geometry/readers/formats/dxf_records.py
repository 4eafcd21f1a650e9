"""A DXF file as records of tagged values.

ezdxf's document model refuses a file for flaws that have no bearing on a section, such as missing
subclass markers or empty handles. Only the few records that matter are looked into here.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Vec3
from ezdxf.tools.codepage import toencoding

from ductwise.base.errors import InputError
from ductwise.base.text import decode
from ductwise.geometry.readers.sketch import MAX_CURVES, check_curve_count

BINARY_MARK = b"AutoCAD Binary DXF"
# Group codes of text, which careless writers let run over several lines.
_TEXT_CODES = {1, 3, 4, 300, 302, 304, 999, 1000}
# Records of every kind, for each curve that is allowed.
_RECORDS_PER_CURVE = 4


class Record:
    """The tags from one group code 0 to the next, or any run of tags."""

    def __init__(self, codes: list[int], values: list[Any]) -> None:
        self.codes, self.values = codes, values
        self.kind = str(values[0]).strip().upper()
        self.vertices: list[Record] = []

    @cached_property
    def first(self) -> dict[int, Any]:
        return dict(zip(self.codes[::-1], self.values[::-1], strict=True))

    def text(self, code: int, default: str = "") -> str:
        return str(self.first.get(code, "")).strip() or default

    def number(self, code: int, default: float = 0.0) -> float:
        return as_number(self.first[code]) if code in self.first else default

    def flags(self, code: int = 70) -> int:
        return int(self.number(code))

    def point(self, code: int = 10, z: float = 0.0) -> Vec3:
        return Vec3(self.number(code), self.number(code + 10), self.number(code + 20, z))

    def numbers(self, code: int) -> list[float]:
        return [as_number(v) for c, v in zip(self.codes, self.values, strict=True) if c == code]

    def split(self, code: int) -> list["Record"]:
        """The runs of tags that each start with this code."""
        cuts = [k for k, own in enumerate(self.codes) if own == code]
        return [self.between(a, b) for a, b in pairwise([*cuts, len(self.codes)])]

    def between(self, first: int, stop: int) -> "Record":
        return Record(self.codes[first:stop], self.values[first:stop])


def as_number(value: Any) -> float:
    try:
        number = float(value)
    except ValueError:  # some writers follow the locale
        number = float(value.replace(",", "."))
    if not abs(number) < 1e100:
        raise ValueError(f"{number} is no usable number")
    return number


@dataclass
class Block:
    head: Record
    entities: list[Record] = field(default_factory=list)


@dataclass
class Document:
    """Names of blocks and of table entries are in upper case."""

    header: dict[str, Record] = field(default_factory=dict)
    tables: dict[tuple[str, str], Record] = field(default_factory=dict)
    blocks: dict[str, Block] = field(default_factory=dict)
    entities: list[Record] = field(default_factory=list)
    objects: dict[str, Record] = field(default_factory=dict)

    def entry(self, table: str, name: str) -> Record | None:
        return self.tables.get((table, name.upper()))


def load(data: bytes) -> Document:
    document, section, is_cut_short = Document(), "", True
    entities = document.entities
    for record in _records(data):
        if record.kind == "SECTION":
            section, entities = record.text(2).upper(), document.entities
            document.header |= {variable.kind: variable for variable in record.split(9)}
        elif record.kind == "ENDSEC":
            is_cut_short, section = is_cut_short and section != "ENTITIES", ""
        elif record.kind == "EOF":
            is_cut_short, section = False, ""
        elif section == "TABLES":
            document.tables[record.kind, record.text(2).upper()] = record
        elif section == "OBJECTS":
            document.objects[record.text(5)] = record
        elif record.kind == "BLOCK":
            block = document.blocks[record.text(2).upper()] = Block(record)
            entities = block.entities
        elif record.kind == "VERTEX" and entities:
            entities[-1].vertices.append(record)
        elif section in ("ENTITIES", "BLOCKS") and record.kind not in ("SEQEND", "ENDBLK"):
            entities.append(record)
    # A file that was cut short may have lost a hole; or, among its last records, a block's clip.
    lists = (document.entities, *(block.entities for block in document.blocks.values()))
    inserts = (entity for own in lists for entity in own if entity.kind == "INSERT")
    if is_cut_short or (section and any(360 in insert.codes for insert in inserts)):
        raise InputError("unreadable_file", "The DXF file is cut short. Save or copy it again.")
    return document


def _records(data: bytes) -> Iterator[Record]:
    if data.startswith(BINARY_MARK):
        tags = list(binary_tags_loader(data))
        codes, values = [tag.code for tag in tags], [tag.value for tag in tags]
    else:
        codes, values = _tags(_text(data))
    if 0 not in codes:
        raise ValueError("it has no records")
    yield from Record(codes, values).split(0)


def _text(data: bytes) -> str:
    if b"\0" in data[:100]:
        return decode(data)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
        return data.decode(toencoding(page[1].decode()) if page else "cp1252", "replace")


def _tags(text: str) -> tuple[list[int], list[str]]:
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").strip()
    if text.count("\n") > 4 * MAX_CURVES:
        check_curve_count(sum(text.count(f"\n{kind}\n") for kind in ("LINE", "ARC", "CIRCLE")))
        check_curve_count(text.count("\n  0\n") / _RECORDS_PER_CURVE)
    lines = text.split("\n")
    codes: list[int] = []
    values: list[str] = []
    k = 0
    while k + 1 < len(lines):
        try:
            codes.append(int(lines[k]))
        except ValueError:
            if values and values[-1].strip() == "EOF":
                break
            if lines[k].strip() and not (codes and codes[-1] in _TEXT_CODES):
                raise ValueError(f"line {k + 1} should be a group code") from None
            k += 1
        else:
            values.append(lines[k + 1])
            k += 2
    return codes, values
