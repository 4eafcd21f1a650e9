"""What particular programs write into tables, as data for the stages of the reader."""

import re

# Text files

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""

SEPARATORS = ("\t", ";", "|", BLANKS, ",")
"""In the order of preference, among those that read a file equally well."""

INVISIBLE_CHARACTERS = ("\ufeff", "\u200b")
"""Byte-order marks, which joined files have in their middle, and zero-width spaces."""

FILE_PADDING = "\x1a\0"
"""DOS editors end a file with Ctrl-Z, and some writers pad it with zeros."""

COMMENT_MARKER = re.compile(
    r"""
    (?: \# (?! [A-Z/]+[0!?] | N/[AV] )  # a hash, but not a spreadsheet's #DIV/0! or #N/A
      | %                               # as in COMSOL and MATLAB
      | //
      | !
    )+ \s*
    """,
    re.VERBOSE,
)
"""The start of a comment, with the blanks behind it: "# ", "%% "."""

TRAILING_COMMENT = re.compile(r"(?<=\d)\s+(#|//)(\s|[^\W\d]).*")
"""A comment behind the numbers of a line: the end of "0 0 # point 1", but not of "0 0 #1"."""

BRACKETED_POINT = re.compile(
    r"""
    [(\[]+
    (?P<coordinates> [-+.\d] [^()\[\]]* [,\s] [^()\[\]]+ )
    [)\]]+ ,? \s*
    """,
    re.VERBOSE,
)
"""A line of a list that was printed by Python or MATLAB: "(1.5, 2)," or "[[0 1]"."""

HEADER_PREFIX = re.compile(r"(?i)^(columns|variables)\s*[:=]\s*")
"""What introduces the headings in "# Columns: x y z", and in Tecplot's "VARIABLES = x y"."""

# Excel and other spreadsheets

WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
"""The first bytes of a zip archive (.xlsx and .ods), and of an OLE file (.xls)."""

EXCEL_SEPARATOR_LINE = re.compile(r'\s*"?sep=(?P<separator>.)"?[,;\t]*\n', re.IGNORECASE)
"""A first line that declares the separator: "sep=;"."""

NUMBER_KEPT_AS_TEXT = re.compile(r"^'|^=\"(?P<number>.*)\"$")
"""What makes a spreadsheet keep a number as text: the apostrophe of '007, or ="007"."""

ACCOUNTING_NEGATIVE = re.compile(r"^\((?P<bracketed>[\d.,]+)\)$|^(?P<trailed>[\d.,]+)-$")
"""A negative number in an accounting format: "(1.5)" or "1.5-"."""

UNCALCULATED_FORMULA = "=a formula with no saved result"
"""The text that we give to a formula that a script has saved without its result."""

# LabVIEW (.lvm)

LABVIEW_FIRST_LINE = "LabVIEW Measurement"

LABVIEW_SETTING = re.compile(r"(?!X_Value)[A-Z*]")
"""The start of a setting, such as "Samples" or "***End_of_Header***". X_Value starts the header."""

LABVIEW_DECIMAL_MARK = re.compile(r"Decimal_Separator (?P<mark>[.,])")
"""The setting that declares the decimal mark."""

# Ansys Workbench

WORKBENCH_PARAMETER = re.compile(r"^P\d+ - ")
"""The number before the name of a parameter, as in "P1 - width [um]"."""

WORKBENCH_LEGEND_ROWS = 20
"""The columns are headed P1, P2, …, and their names stand within this many rows of the top."""
