"""Once all rows have been seen: each column's unit from every source, and then its field."""

import difflib
import re
from collections.abc import Iterable, Iterator

from ductwise.base.errors import InputError
from ductwise.base.units import DIMENSIONS, unit_of
from ductwise.base.warnings import Notice
from ductwise.tables.cells import Row
from ductwise.tables.columns import CHOICE, Column
from ductwise.tables.kinds import SPREAD, Field, Subject, fits, key_of, metres_along
from ductwise.tables.notes import Claim, Statement
from ductwise.tables.rows.open_block import Block

# Few rigs are colder than this in kelvin, or hotter in °C. Beside other columns in °C, a
# temperature without a unit has to be above freezing to pass for kelvins.
LEAST_KELVIN, LEAST_KELVIN_BESIDE_CELSIUS = 200, 273
# How alike a heading and a field's name are spelt, if one is the other mistyped.
_MISSPELT = 0.82
_UNIT_HEADINGS = r"|units?|uom|.*einheit(en)?|unit[éeà]s?|unidad(es)?|measure"


def settle(
    block: Block, before: Block | None, last: Block, size_unit: str | None, rows: Iterable[Row]
) -> Iterator[Notice]:
    """Yields what had to be assumed. `before` and `last` are other tables of the same file."""
    subject, columns = block.layout.subject, block.columns
    block.said = said = block.statements()
    if before:  # what was said of a table holds for the next too, until it is said otherwise
        restated = [s.claim.unit for s in said if s.about is not None]
        said += [s for s in before.said if not any(_alike(s.claim.unit, u) for u in restated)]
        rows_above = {
            c.heading: [k for k in c.claims if "row of" in k.source] for c in before.columns
        }
        for column in columns:
            column.claims = column.claims or list(rows_above.get(column.heading, ()))
    if block.is_guessed:
        free = [c for c in columns if c.hinted and not c.is_chosen and c.dimension != "number"]
        if subject.guess and not any(c.is_chosen and c.field for c in columns):
            places = subject.guess(free, rows, {name for s in said for name in s.about or ()})
            for column in free:
                column.field = subject.named(places.get(column.place, ""))
        for column in columns:
            column.hinted = []
    _link_unit_columns(columns, subject)
    for column in columns:
        _apply_notes(column, said, subject)
    _drop_rivals(columns)
    yield from _choose_fields(columns, subject)
    for column in (c for c in columns if c.dimension):
        column.unit = agreed(column.claims, column)
        if size_unit and column.dimension == "size":
            general = [claim for claim in column.claims if claim.is_general]
            agreed([*general, Claim(size_unit, "the option `unit`")], column)
    mentioned = said + (last.statements() if last is not block else [])
    yield from _assume_units(columns, before.columns if before else [], mentioned, size_unit)


def _alike(first: str, second: str) -> bool:
    return any(fits(first, dimension) and fits(second, dimension) for dimension in DIMENSIONS)


def _link_unit_columns(columns: list[Column], subject: Subject) -> None:
    """A column of units serves the one that it names, else its neighbour; one alone serves all."""
    unnamed = []
    for column in columns:
        named = re.fullmatch(r"units?(?:of)?(.+)|(.+?)(?:units?|uom)", column.key)
        stem = (named[1] or named[2]) if named and column.key != "units" else None
        for other in columns if stem else ():
            is_meant = other.key == stem or (
                other.field and subject.named(stem or "") is other.field
            )
            if is_meant and other.dimensions:
                other.units_in, column.holds_units = column, True
        is_units = column.words and not column.cell_units and all(map(fits, column.words))
        # Under another heading, MM and IN may be initials or states.
        is_units = is_units and bool(named or re.fullmatch(_UNIT_HEADINGS, column.key))
        is_headed_so = column.key in ("unit", "units")
        if not column.holds_units and (
            column.name == "unit" or not (column.field or column.is_chosen)
        ):
            is_units = is_units and not any(other.key == stem for other in columns)
            unnamed += [column] * bool(is_units or (is_headed_so and subject.named("unit")))
    for column in unnamed:
        left = columns[column.place - 1] if column.place else column
        has_sizes = any(field.dimension == "size" for field in subject.fields)
        if (
            unnamed[1:]
            and (left.dimensions or left.cell_units)
            and re.fullmatch(r"|.?(units?|uom)", column.key)
        ):
            column.field, left.units_in, column.holds_units = None, column, bool(left.dimensions)
        elif has_sizes and (column.field or all(fits(word, "size") for word in column.words)):
            column.field, column.holds_units = column.field or Field("unit"), True
        else:
            for other in columns:
                if any(fits(word, d) for word in column.words for d in other.dimensions):
                    other.units_in, column.holds_units = other.units_in or column, True


def _apply_notes(column: Column, said: list[Statement], subject: Subject) -> None:
    """What is said of a column by name goes before what is said of all."""
    if any(claim.source == CHOICE for claim in column.claims):
        return
    dimensions = [d for d in column.dimensions if d != "number"]
    fitting = [s for s in said if any(fits(s.claim.unit, d) for d in dimensions)]
    fields = [field for field in (column.field, *column.hinted) if field]
    by_name = [
        s
        for s in fitting
        if any(n == column.key or subject.named(n) in fields for n in s.about or ())
    ]
    general = [s for s in fitting if s.about == [] and not (s.yields and column.stated_units)]
    column.claims += [s.claim for s in by_name or general]


def _drop_rivals(columns: list[Column]) -> None:
    """The user's choice wins over a heading; and of "type" and "shape", the field's own name."""
    for column in sorted(columns, key=lambda c: not c.is_chosen):
        if column.field and column.field.along and column.parts.position:
            column.position = metres_along(column.parts)
        elif column.parts.position and not column.is_chosen:
            column.field, column.hinted = None, []
        is_exact = not column.dimension and column.key == key_of(column.name)
        for rival in columns if column.field else ():
            is_beaten = column.is_chosen or (is_exact and rival.key != column.key)
            are_readings = column.parts.position and rival.parts.position
            if rival.name == column.name and is_beaten and not (rival.is_chosen or are_readings):
                rival.field = None


def _choose_fields(columns: list[Column], subject: Subject) -> Iterator[Notice]:
    """Lets units decide the hinted columns, and refuses what is doubled or nearly a field."""

    def lacking() -> list[Field]:
        given = {column.name: column.words for column in columns if column.field}
        return [f for f in subject.fields if f.name not in (*given, *subject.unneeded(given))]

    free, rest = lacking(), [c for c in columns if not (c.field or c.is_chosen or c.holds_units)]
    for column in rest:
        for field in (f for f in column.hinted if f in free):
            if not field.dimension or any(fits(u, field.dimension) for u in column.stated_units):
                column.field, free = field, [f for f in free if f is not field or f.dimension]
                if field.name != "id" and not (
                    subject.hints_are_sure or column.key in ("flow", "flowrate")
                ):
                    message = f"Column {column.label} is taken to be {field.name}."
                    yield Notice(code="column_taken", message=message)
                break
    places = [(column.name, column.position) for column in columns if column.field]
    for name, position in places:
        if places.count((name, position)) > 1 or (position is not None and (name, None) in places):
            both = [column for column in columns if column.name == name]
            raise InputError(
                "invalid_table",
                f"The table gives {name} twice, in two columns: {both[0].label} and "
                f"{both[1].label}. {_cure(both[1], 'ignore', by_number=True)}",
            )
    for field in (field for field in lacking() if field.name != "id"):
        for column in (column for column in rest if column.heading and not column.field):
            if field.dimension and any(fits(u, field.dimension) for u in column.stated_units):
                column.perhaps = column.perhaps or field
            if _is_near(column, field, subject):
                raise InputError("unknown_column", _did_you_mean(column, field))


def _is_near(column: Column, field: Field, subject: Subject) -> bool:
    units, name = [unit for unit in column.stated_units if fits(unit)], key_of(field.name)
    if units and not (field.dimension and any(fits(unit, field.dimension) for unit in units)):
        return False
    is_swapped = len(name) > 3 and sorted(column.key) == sorted(name)
    if is_swapped or difflib.SequenceMatcher(None, column.key, name).ratio() >= _MISSPELT:
        return True
    if (
        field.dimension in (None, "number")
        or not column.cell_units
        or re.search(SPREAD, column.key)
    ):
        return False
    words = re.findall(r"[^\W\d_]+", column.parts.name)
    starts = (key_of("".join(words[: end + 1])) for end in range(len(words)))
    # A run without its measured flow would be reduced from its pressure drop.
    is_flow = bool(units) and field.name.endswith("_flow")
    is_hinted = field in column.hinted and (len(column.key) > 1 or subject.hints_are_sure)
    return is_flow or is_hinted or any(subject.named(start) is field for start in starts)


def _did_you_mean(column: Column, field: Field) -> str:
    lacks_unit = field.dimension and field in column.hinted and not column.stated_units
    unit = f" [{DIMENSIONS[field.dimension or ''].partition(',')[0]}]" if lacks_unit else ""
    return (
        f"The column {column.label} {'has no unit' if lacks_unit else 'is no field'}. Did you mean "
        f'{field.name}? {_cure(column, field.name + unit)} For no field, put "ignore".'
        + " Readings along the channel are headed as in T_wall @ 10 mm [°C]."
        * field.along
    )


def _cure(column: Column, meaning: str, by_number: bool = False) -> str:
    name = column.place + 1 if by_number or not 0 < len(column.heading) < 60 else column.heading
    return f'Change the table, or say what the column is: --column "{name}={meaning}".'


def agreed(claims: Iterable[Claim], column: Column) -> Claim | None:
    """The unit that all these sources give. Raises InputError if they differ, or one is no unit."""
    dimension, scales = column.dimension or "number", dict[float, Claim]()
    for claim in claims:
        if not ((unit := unit_of(claim.unit)) and unit.measures(dimension)):
            raise InputError(
                "unknown_unit",
                f"Column {column.label}: {claim.unit[:40]!r}, in {claim.source}, is no unit of "
                f"{dimension}. Write one such as {DIMENSIONS[dimension]}.",
            )
        scales.setdefault(unit.to_si(1, dimension), claim)
    if len(scales) > 1:
        first, *others = scales.values()
        raise InputError(
            "invalid_table",
            f"Column {column.label}: {first.source} says {first.unit}, but {others[0].source} says "
            f"{others[0].unit}. {_cure(column, f'{column.name} [{first.unit}]')}",
        )
    return next(iter(scales.values()), None)


def _assume_units(
    columns: list[Column], earlier: list[Column], said: list[Statement], size_unit: str | None
) -> Iterator[Notice]:
    """A warning for each column without a unit, if the file gives a reason to doubt the default."""
    stated = (u for c in (*columns, *earlier) if c.dimension for u in c.stated_units if fits(u))
    others = [
        Claim(u, "another column") for u in stated if not (fits(u, "number") or fits(u, "angle"))
    ]
    by_row = next((column for column in columns if column.name == "unit"), None)
    others += (
        [Claim(unit, "the column of units") for unit in sorted(by_row.words)] if by_row else []
    )
    for column in columns:
        if not (dimension := column.dimension) or column.unit or column.units_in:
            continue
        alike = [claim for claim in others if fits(claim.unit, dimension)]
        mentions = [s for s in said if fits(s.claim.unit, dimension)]
        column.assumed = "deg" if dimension == "angle" else DIMENSIONS[dimension].partition(",")[0]
        reasons = [s.claim for s in mentions]
        reasons += [
            s.claim
            for s in said
            if not fits(s.claim.unit) and (s.about == [] or column.key in (s.about or ()))
        ]
        reasons += [
            Claim(word, f"column {c.label}")
            for c in columns
            if c.is_unused and all(fits(word, dimension) and word[1:] for word in c.words)
            for word in c.words
        ]
        if dimension == "size":
            loose = {s.claim.unit: s.claim for s in mentions if s.is_loose}
            if len(loose) == 1 and not (size_unit or alike or by_row):
                column.unit = reasons[0] = loose.popitem()[1]
            shared = column.unit or next((c for c in alike if c.source == "another column"), None)
            column.assumed = size_unit or (shared.unit if shared else "m")
            is_given = size_unit or (by_row and "gap" not in by_row.clues)
            reasons = [] if is_given else alike + reasons
        else:
            reasons += [
                c
                for c in alike + others * (dimension != "temperature")
                if (u := unit_of(c.unit)) and u[1:] != (1, 0)
            ]
        is_beside_celsius = any((u := unit_of(claim.unit)) and u.offset for claim in reasons)
        column.least_kelvin = LEAST_KELVIN_BESIDE_CELSIUS if is_beside_celsius else LEAST_KELVIN
        if (
            reasons
            and set(column.cell_units) == {""}
            and dimension not in ("number", "fraction", "angle")
        ):
            where = " in some rows" if by_row and dimension == "size" else ""
            message = (
                f"Column {column.label} has no unit{where}, and is taken to be in "
                f"{column.assumed}; {reasons[0].source} has {reasons[0].unit}. Put its unit in "
                "the heading."
            )
            yield Notice(code="assumed_unit", message=message)
