"""Decides whether a number such as 1,234 or 1.234 has decimals or thousands."""

from collections.abc import Sequence, Set
from typing import NamedTuple

from ductwise.base.warnings import warn
from ductwise.tables.cells import text_of
from ductwise.tables.dialects import LABVIEW_DECIMAL_MARK
from ductwise.tables.number_clues import Clue
from ductwise.tables.rows.classified import RowBlock
from ductwise.tables.units.column_units import BlockUnits


class _InferredMark(NamedTuple):
    mark: str | None
    is_sure: bool = False


def choose_decimal_mark(blocks: Sequence[BlockUnits], chosen: str | None) -> str | None:
    """Return the decimal mark that the user chose, the file declares, or its numbers show.

    None means that it is not known, so that a number that depends on it has to be refused.
    """
    first = blocks[0].row_block
    if given := chosen or _declared_mark(first):
        return given
    separator = first.header.layout.grid.separator
    mark, is_sure = _inferred_mark(_clues_by_column(blocks), separator)
    if mark and not is_sure:
        warn(
            "assumed_decimal",
            f"Numbers such as 1{mark}234 are taken to have decimals, not thousands. "
            "--decimal says which.",
        )
    return mark


def _declared_mark(block: RowBlock) -> str | None:
    titles = " ".join(text_of(cell) for row in block.titles for cell in row.cells)
    declared = LABVIEW_DECIMAL_MARK.search(titles)
    return declared["mark"] if declared else None


def _clues_by_column(blocks: Sequence[BlockUnits]) -> list[Set[Clue]]:
    """Return the clues of each column that is read as numbers. All sizes also count as one."""
    columns = [column for block in blocks for column in block.columns if column.dimension]
    of_sizes = {clue for c in columns if c.dimension == "size" for clue in c.cells.clues}
    return [of_sizes, *(column.cells.clues for column in columns)]


def _inferred_mark(by_column: list[Set[Clue]], separator: str | None) -> _InferredMark:
    clues = {clue for column in by_column for clue in column}
    if {Clue.DECIMAL_POINT, Clue.DECIMAL_COMMA} <= clues:
        return _InferredMark(None)
    if Clue.DECIMAL_POINT in clues:
        return _InferredMark(".", is_sure=True)
    if Clue.DECIMAL_COMMA in clues:
        return _InferredMark(",", is_sure=True)
    if Clue.AMBIGUOUS_COMMA in clues:
        return _InferredMark("," if _is_comma_likely(clues, separator) else None)
    if Clue.AMBIGUOUS_POINT in clues and separator != ",":
        return _mark_for_ambiguous_point(clues, by_column, separator)
    return _InferredMark(".", is_sure=True)


def _is_comma_likely(clues: Set[Clue], separator: str | None) -> bool:
    """Whether 1,250 has decimals. Semicolons between the cells are the sign of a decimal comma."""
    # Nobody pads 15 to 15,000 beside a bare 18.
    is_padded_unevenly = {Clue.ENDS_IN_ZERO, Clue.WHOLE} <= clues
    return separator == ";" and not (is_padded_unevenly or Clue.AMBIGUOUS_POINT in clues)


def _mark_for_ambiguous_point(
    clues: Set[Clue], by_column: list[Set[Clue]], separator: str | None
) -> _InferredMark:
    """Decide on 1.250, which may be thousands if the table also has whole numbers."""
    if Clue.WHOLE not in clues:
        return _InferredMark(".", is_sure=separator != ";")
    # In a column that has 750, 1.500 may well be a thousand and a half.
    is_beside_hundreds = any({Clue.ENDS_IN_ZERO, Clue.HUNDREDS} <= column for column in by_column)
    if separator == ";" or is_beside_hundreds or Clue.ENDS_IN_OTHER_DIGIT not in clues:
        return _InferredMark(None)
    return _InferredMark(".")
