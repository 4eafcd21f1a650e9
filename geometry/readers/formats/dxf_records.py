"""A DXF file as records of tagged values.

ezdxf's document model refuses a file for flaws that have no bearing on a section, such as missing
subclass markers or empty handles. So the tags are parsed here, and only converted when needed.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property
from itertools import pairwise
from typing import Any

from ezdxf.lldxf.tagger import binary_tags_loader
from ezdxf.math import Vec3
from ezdxf.tools.codepage import toencoding

from ductwise.base.errors import InputError
from ductwise.base.text import decode
from ductwise.geometry.readers.formats import dxf_codes
from ductwise.geometry.readers.sketch import MAX_CURVES, check_curve_count

BINARY_MARK = b"AutoCAD Binary DXF"
# A file may have this many records of all kinds for each curve that is allowed.
_RECORDS_PER_CURVE = 4
# A curve takes more lines than this, so the curves of a short file need not be counted.
_LINES_PER_CURVE = 4
# Products of a few numbers below this do not overflow.
_LARGEST_NUMBER = 1e100

# $INSUNITS gives the section's unit, and how many of that one drawing unit is.
_UNITS: dict[int, tuple[str, float]] = {
    1: ("in", 1),
    2: ("in", 12),  # feet
    3: ("in", 63360),  # miles
    4: ("mm", 1),
    5: ("cm", 1),
    6: ("m", 1),
    7: ("m", 1e3),
    8: ("mil", 1e-3),  # microinches
    9: ("mil", 1),
    10: ("in", 36),  # yards
    11: ("nm", 0.1),  # ångströms
    12: ("nm", 1),
    13: ("um", 1),
    14: ("cm", 10),
    15: ("m", 10),
    16: ("m", 100),
    21: ("in", 12 / 0.999998),  # US survey feet
    22: ("in", 1 / 0.999998),  # US survey inches
}


class DxfRecord:
    """A run of tags; usually one entity or table entry, from one group code 0 to the next.

    Where a code occurs more than once, the methods for one value give the first.
    """

    def __init__(self, codes: list[int], values: list[Any]) -> None:
        self.codes = codes
        self.values = values
        self.kind = str(values[0]).strip().upper()
        """The first value in upper case, such as LINE."""
        self.vertices: list[DxfRecord] = []
        """The VERTEX records that follow a POLYLINE."""

    @cached_property
    def _first_values(self) -> dict[int, Any]:
        return dict(zip(self.codes[::-1], self.values[::-1], strict=True))

    def has(self, code: int) -> bool:
        return code in self._first_values

    def text(self, code: int, default: str = "") -> str:
        return str(self._first_values.get(code, "")).strip() or default

    def number(self, code: int, default: float = 0.0) -> float:
        values = self._first_values
        return parse_dxf_number(values[code]) if code in values else default

    def integer(self, code: int) -> int:
        return int(self.number(code))

    def has_flag(self, bits: int, code: int = dxf_codes.FLAGS) -> bool:
        """Return whether any of these bits is set in the value of the code."""
        return bool(self.integer(code) & bits)

    def point(self, code: int = dxf_codes.POINT, z: float = 0.0) -> Vec3:
        """Return the point whose x has this code. `z` is used if the record gives none."""
        x = self.number(code)
        return Vec3(
            x, self.number(code + dxf_codes.Y_OFFSET), self.number(code + dxf_codes.Z_OFFSET, z)
        )

    def numbers(self, code: int) -> list[float]:
        """Return all the values of a code."""
        tags = zip(self.codes, self.values, strict=True)
        return [parse_dxf_number(value) for each, value in tags if each == code]

    def split(self, code: int) -> list["DxfRecord"]:
        """Return the runs of tags that each start with this code."""
        starts = [k for k, each in enumerate(self.codes) if each == code]
        return [self.between(first, stop) for first, stop in pairwise([*starts, len(self.codes)])]

    def between(self, first: int, stop: int) -> "DxfRecord":
        """Return the tags from index `first` up to index `stop`."""
        return DxfRecord(self.codes[first:stop], self.values[first:stop])


def parse_dxf_number(value: Any) -> float:
    try:
        number = float(value)
    except ValueError:
        # Some writers follow the locale, and write a decimal comma.
        number = float(value.replace(",", "."))
    if not abs(number) < _LARGEST_NUMBER:
        raise ValueError(f"{number} is no usable number")
    return number


@dataclass
class DxfBlock:
    """A named group of entities, which an INSERT places in the drawing."""

    head: DxfRecord
    """Its BLOCK record."""
    entities: list[DxfRecord] = field(default_factory=list)


@dataclass
class DxfDocument:
    """The records of a file, by section. Names of blocks and table entries are in upper case."""

    header: dict[str, DxfRecord] = field(default_factory=dict)
    tables: dict[tuple[str, str], DxfRecord] = field(default_factory=dict)
    """The entries, by table and name."""
    blocks: dict[str, DxfBlock] = field(default_factory=dict)
    entities: list[DxfRecord] = field(default_factory=list)
    objects: dict[str, DxfRecord] = field(default_factory=dict)
    """The records of the section OBJECTS, by handle."""

    def table_entry(self, table: str, name: str) -> DxfRecord | None:
        return self.tables.get((table, name.upper()))

    def unit(self) -> tuple[str | None, float]:
        """Return the section's unit, if there is one, and how many of it one drawing unit is."""
        variable = self.header.get("$INSUNITS")
        return _UNITS.get(variable.integer(dxf_codes.FLAGS) if variable else 0, (None, 1))


def load_dxf(data: bytes) -> DxfDocument:
    """Parse an ASCII or binary file, and refuse one that is cut short where it matters."""
    document = DxfDocument()
    section = ""
    has_all_entities = False
    entities = document.entities
    for record in _records(data):
        if record.kind == "SECTION":
            section = record.text(dxf_codes.NAME).upper()
            entities = document.entities
            document.header |= {each.kind: each for each in record.split(dxf_codes.HEADER_VARIABLE)}
        elif record.kind in ("ENDSEC", "EOF"):
            has_all_entities |= record.kind == "EOF" or section == "ENTITIES"
            section = ""
        elif section == "TABLES":
            document.tables[record.kind, record.text(dxf_codes.NAME).upper()] = record
        elif section == "OBJECTS":
            document.objects[record.text(dxf_codes.HANDLE)] = record
        elif record.kind == "BLOCK":
            entities = []
            document.blocks[record.text(dxf_codes.NAME).upper()] = DxfBlock(record, entities)
        elif record.kind == "VERTEX" and entities:
            entities[-1].vertices.append(record)
        elif section in ("ENTITIES", "BLOCKS") and record.kind not in ("SEQEND", "ENDBLK"):
            entities.append(record)
    # A file that ends among its entities may have lost a hole, and one that ends later a clip.
    ends_within_section = section != ""
    if not has_all_entities or (ends_within_section and _may_have_clips(document)):
        raise InputError("unreadable_file", "The DXF file is cut short. Save or copy it again.")
    return document


def _may_have_clips(document: DxfDocument) -> bool:
    lists = (document.entities, *(block.entities for block in document.blocks.values()))
    inserts = (entity for entities in lists for entity in entities if entity.kind == "INSERT")
    return any(dxf_codes.HARD_OWNED_HANDLE in insert.codes for insert in inserts)


def _records(data: bytes) -> list[DxfRecord]:
    if data.startswith(BINARY_MARK):
        tags = list(binary_tags_loader(data))
        codes = [tag.code for tag in tags]
        values = [tag.value for tag in tags]
    else:
        codes, values = _ascii_tags(_decoded(data))
    if dxf_codes.RECORD_TYPE not in codes:
        raise ValueError("it has no records")
    return DxfRecord(codes, values).split(dxf_codes.RECORD_TYPE)


def _decoded(data: bytes) -> str:
    """Decode as UTF-16 if there are zero bytes, else as UTF-8, else by the file's code page."""
    if b"\0" in data[:100]:
        return decode(data)
    try:
        return data.decode("utf-8-sig")
    except UnicodeDecodeError:
        page = re.search(rb"\$DWGCODEPAGE\s+3\s+(\w+)", data)
        return data.decode(toencoding(page[1].decode()) if page else "cp1252", "replace")


def _ascii_tags(text: str) -> tuple[list[int], list[str]]:
    """Return the group codes and their values, which stand on alternate lines."""
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").strip()
    # Counting is much quicker than parsing, so a huge file is refused first.
    if text.count("\n") > _LINES_PER_CURVE * MAX_CURVES:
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
            # Careless writers let a text run over several lines.
            continues_text = bool(codes) and codes[-1] in dxf_codes.TEXT_CODES
            if lines[k].strip() and not continues_text:
                raise ValueError(f"line {k + 1} should be a group code") from None
            k += 1
        else:
            values.append(lines[k + 1])
            k += 2
    return codes, values
