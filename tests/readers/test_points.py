"""One trapezoid, saved in many ways."""

import io

import openpyxl
import pytest

import ductwise
from ductwise.sections.importing import read_bytes

POINTS = [(0, 0), (4.5, 0), (3.25, 2), (-1.5, 2)]


def saved(line, head="", comma=False):
    rows = [line.format(x=x, y=y, k=k + 1) for k, (x, y) in enumerate(POINTS)]
    return head + "\n".join(row.replace(".", ",") if comma else row for row in rows) + "\n"


def assert_read(data, unit):
    section = read_bytes(data, "points.csv").section
    assert section.unit == unit
    assert section.points == [pytest.approx(list(point)) for point in POINTS]


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (saved("{x},{y}"), "m"),
        (saved("{x}, {y},", "x [mm], y [mm],\n"), "mm"),
        (saved("{x};{y}", "Kanal 7; Entwurf\n\nX (µm);Y (µm)\n", comma=True), "um"),
        (saved("{x}|{y}\n", "sep=|\n"), "m"),
        (saved("  {x}   {y}", "NACA 4412\n4\n", comma=True), "m"),
        (saved("{x}mm\t{y}mm\t0mm"), "mm"),
        (saved("{x} in {y} in"), "in"),
        (saved("{k},{x},{y}"), "m"),
        (saved("{k},{x},{y},7", "# Units: mm\n"), "mm"),
        (saved("P{k},{y},{x}", "point,Y,X\n,mil,mil\n"), "mil"),
        (saved("{x},5,{y}"), "m"),
        (saved('"{x}","{y}"', "x_nm,y_nm\n", comma=True), "nm"),
        (saved("{x:.6E} {y:.6E}").replace("-", "−"), "m"),
        (saved("{x:.3f};{y:.3f}"), "m"),
        (saved("{x},{y}").replace("-1.5", "(1.5)"), "m"),
        (saved("{x},{y}") + "0,0\n,\nend of data\n", "m"),
        (
            saved("{x:.3f};{y};1.{k}", "Version;2.1\nx;y;label\n")
            .replace(".500", ",500")
            .replace(".250", ",250")
            .replace(".000", ",000"),
            "m",
        ),
        (
            saved("{x},{y}", "x,y\n")
            .replace("0,0", "0,0,,Depth,3")
            .replace("4.5,0", "4.5,0,,Width,4"),
            "m",
        ),
        (saved("{x} {y}").replace("0 0", "0 0 # point 1"), "m"),
        (saved("{x},{y},", "x,y,note\n").replace("-1.5,2,", "-1.5,2,2nd corner"), "m"),
        (saved("P{k},{x},{y}", "Origin,2,1\npoint,x,y\n") + "\nMean,1.56,1\n", "m"),
        (saved("10{k},{x},{y}", "All units in microns\n"), "um"),
        (saved("({x}, {y})", "Length in mm: 25\nCoordinates (in um)\n"), "um"),
        (saved("{x},{y}", "X position mm,z_pos_mm\n"), "mm"),
        (saved("{x},{y}", '"x, mm",y (in mm)\n'), "mm"),
        (saved("{x} {y} 0", "# Columns: x y z\n"), "m"),
        (saved("{k} {x} {y}", "Point No.  X pos (mm)  Y pos (mm)\n"), "mm"),
        (saved("{k} {x} {y}", '"x" "y"\n'), "m"),
        (saved("{x},{y}", "0,0\n" * 3), "m"),
        (saved("{x},{y}", "# Coordinates in [mm]\n"), "mm"),
        (saved("{x},{y}", "Units: in\n"), "in"),
        (saved("{x} {y} 0.{k}", "% Length unit: mm\n% x  y  Velocity magnitude (m/s)\n"), "mm"),
        (saved("{x},{y},", "x,y,bulge\n"), "m"),
    ],
)
def test_layouts(text, unit):
    assert_read(text.encode(), unit)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850", "mac_roman"]
)
def test_encodings(encoding, ending):
    assert_read(saved("{x}\t{y}", "x (µm)\ty (µm)\n").replace("\n", ending).encode(encoding), "um")


def test_workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Author", "Design office"])
    sheet = book.create_sheet("Outline")
    for row in [
        ["Channel", None],
        [],
        [None, "x / cm", "y / cm"],
        *([None, x, str(y)] for x, y in POINTS),
    ]:
        sheet.append(row)
    book.save(file)
    assert_read(file.getvalue(), "cm")


def test_units_may_differ_between_numbers():
    assert_read(b"0mm,0mm\n0.45cm,0mm\n3250um,2mm\n-1.5mm,2mm", "mm")


@pytest.mark.parametrize("headings", ["width_mm,depth_um", "Lateral mm,Height um", "X mm,Z um"])
def test_units_may_differ_between_columns(headings):
    assert_read(f"{headings}\n0,0\n4.5,0\n3.25,2000\n-1.5,2000".encode(), "mm")


@pytest.mark.parametrize("headings", ["# x[mm] depth[um]", "# x (mm), y (um)"])
def test_headings_in_a_comment_keep_their_units(headings):
    assert_read(f"{headings}\n0 0\n4.5 0\n3.25 2000\n-1.5 2000".encode(), "mm")


def test_a_formula_without_its_result_is_refused():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in [*POINTS[:2], ["=A2", "=B2+1"], *POINTS[2:]]:
        book.active.append(row)
    book.save(file)
    with pytest.raises(ductwise.InputError, match=r"Line 3.*no saved result"):
        read_bytes(file.getvalue(), "points.xlsx")


def test_a_block_may_lack_all_its_index_numbers():
    reading = ductwise.explain_table(b"1,0,0\n2,4,0\n3,4,2\nSizes in m\n,0,2\n", "points")
    assert reading.problem is None
    assert [column.field for column in reading.columns] == [None, "x", "y"] * 2


def test_a_bulge_column():
    assert read_bytes(b"x,y,bulge\n1,0,1\n-1,0,1", "a.csv").geometry.area == pytest.approx(
        3.1415927
    )


@pytest.mark.parametrize(
    "text",
    [
        b"0,0\n9,0\n9,9\n0,9\n0,0\n\n2,4\n4,4\n4,6\n2,6\n2,4",
        b"0,0\n9,0\n9,9\n0,9\n# hole\n4,4\n2,4\n2,6\n4,6",
        b"loop,x,y\n0,0,0\n0,9,0\n0,9,9\n0,0,9\n1,2,6\n1,4,6\n1,4,4\n1,2,4",
    ],
)
def test_a_second_loop_is_a_hole(text):
    geometry = read_bytes(text, "a.csv").geometry
    assert (geometry.area, geometry.perimeter, geometry.holes) == pytest.approx((77, 44, 1))


def test_lednicer_aerofoil():
    text = b"A wing\n3. 3.\n\n0 0\n.5 .1\n1 0\n\n0 0\n.5 -.1\n1 0\n"
    assert read_bytes(text, "wing.dat").geometry.area == pytest.approx(0.1)


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("0,0\n4,0\n4,x\n0,2", "invalid_number"),
        ("0,O\n4,0\n4,2\n0,2", "invalid_number"),
        ("x,y\n#N/A,0\n4,0\n4,2\n0,2", "invalid_number"),
        ("about 0.5,0\n4,0\n4,2\n0,2", "invalid_number"),
        ("x,y\nnone given,0\n4,0\n4,2\n0,2", "invalid_number"),
        ("0,0\n4,0\n4,2\n0,", "invalid_number"),
        ("0,0\n4,5,0\n4,2\n0,2", "invalid_number"),
        ("0,1,0,2\n4,5,0,3\n4,4,2,5\n0,7,2,1", "ambiguous_table"),
        ("0,0,0.3\n4,0,0\n4,2,0", "ambiguous_table"),
        ("0;0\n1.500;0\n1.500;700", "ambiguous_number"),
        ("0\t0\n1.500\t0\n1.500\t700", "ambiguous_number"),
        ("0,0\n9,0\n9,9\n0,9\n\n2,6\n4,6\n4,4\n2,4", "ambiguous_table"),
        ("x (cubit),y (cubit)\n0,0\n1,0\n0,1", "unknown_unit"),
        ("Units: um\nx (mm),y (mm)\n0,0\n1,0\n0,1", "ambiguous_table"),
        ("r,theta\n1,0\n1,120\n2,240", "ambiguous_table"),
        ('0,0\n"4,0\n4,2\n0,2\n', "unreadable_file"),
        ("no numbers here", "unreadable_file"),
    ],
)
def test_doubt_is_refused(text, code):
    with pytest.raises(ductwise.InputError) as refusal:
        read_bytes(text.encode(), "points.csv")
    assert refusal.value.code == code
