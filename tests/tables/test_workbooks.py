"""Workbooks in three formats, and files that are too large.

fixtures/sections.xls was written with xlwt 1.3: a hidden sheet, and then the cells of `ROWS`.
"""

import io
import subprocess
import sys
import tracemalloc
import zipfile
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from ductwise import InputError
from ductwise.studies.explain import explain_table
from ductwise.studies.screening.analyses import analysis_named
from ductwise.studies.screening.section_fields import section_table_kind
from ductwise.tables.reader import read_table
from ductwise.tables.rows import open_block, spool
from tests.tables.readings import sections

ROWS = [["Candidates"], ["id", "type", "width (µm)", "height"]]
ROWS += [[7, "rectangle", 200, 0.1], [8, None, 300, 0.15]]
SIZES = [2e-4, 1e-4, 3e-4, 1.5e-4]


def xlsx():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ROWS:
        book.active.append(row)
    for cells in ("A1:D1", "B3:B4"):
        book.active.merge_cells(cells)
    for line in "34":
        book.active[f"A{line}"].number_format = "000"
        book.active[f"D{line}"].number_format = r"0.0\ \m\m"
    book.save(file)
    return file.getvalue()


def zipped(name, content):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, content)
    return file.getvalue()


def ods(repeats=1):
    def cell(shown, value=None, more=""):
        number = f'o:value-type="float" o:value="{value}"' if value else ""
        return f"<t:table-cell {number} {more}><x:p>{shown}</x:p></t:table-cell>"

    kind = cell("rectangle", more='t:number-rows-spanned="2"')
    rows = [
        ("", cell("Candidates", more='t:number-columns-spanned="4"')),
        ("", "".join(map(cell, ROWS[1]))),
        ("", cell("007", 7) + kind + cell("200", 200) + cell("0,1 mm", 0.1)),
        (
            repeats,
            cell("008", 8) + "<t:covered-table-cell/>" + cell("300", 300) + cell("0,2 mm", 0.15),
        ),
        (1048000, '<t:table-cell t:number-columns-repeated="16384"/>'),
    ]
    body = "".join(
        f'<t:table-row t:number-rows-repeated="{n or 1}">{r}</t:table-row>' for n, r in rows
    )
    spaces = " ".join(
        f'xmlns:{short}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
        for short, name in (("o", "office"), ("t", "table"), ("x", "text"))
    )
    return zipped(
        "content.xml", f'<o:body {spaces}><t:table t:name="sizes">{body}</t:table></o:body>'
    )


def xls():
    return (Path(__file__).parent / "fixtures" / "sections.xls").read_bytes()


@pytest.mark.parametrize("saved", [xlsx, ods, xls])
def test_merged_cells_and_number_formats_count(saved):
    assert sections(saved()) == (pytest.approx(SIZES), [])
    assert [row.cells[0] for row in explain_table(saved()).preview] == ["007", "008"]


@pytest.mark.parametrize("saved", [xlsx, ods, xls])
def test_a_workbook_that_is_cut_short_is_refused(saved):
    with pytest.raises(InputError, match="damaged"):
        sections(saved()[:300])


def test_a_title_that_is_merged_across_the_table_is_no_heading():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Roughness (nm)"], ["type", "width", "height"], ["rectangle", 200, 100]):
        book.active.append([None, *row])
    book.active.merge_cells("B1:D1")
    book.save(file)
    assert sections(file.getvalue(), unit="um")[0] == pytest.approx(SIZES[:2])


def test_a_sheet_can_be_chosen():
    book, file = openpyxl.load_workbook(io.BytesIO(xlsx())), io.BytesIO()
    book.create_sheet("old", 0).append(["type", "width", "height"])
    book["old"].append(["rectangle", 9, 9])
    book.save(file)
    numbers, (notice,) = sections(file.getvalue())
    assert numbers == [9, 9] and "not 'Sheet'" in notice.message
    assert sections(file.getvalue(), sheet="Sheet") == (pytest.approx(SIZES), [])


def test_a_workbook_that_unpacks_too_far_is_refused():
    with pytest.raises(InputError, match="unpacks"):
        sections(zipped("content.xml", b" " * 20_000_000))


def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(open_block, "_BATCH_CELLS", 300)
    monkeypatch.setattr(spool, "_SPOOLED_BYTES", 1)
    peaks = []
    for count in (1100, 1100, 3500):
        (path := tmp_path / "rows.csv").write_text("type,diameter\n" + "circle,1\n" * count)
        tracemalloc.start()
        table = read_table(path, section_table_kind(analysis_named(None), None))
        assert sum(1 for _ in table.records()) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < 1.2 * peaks[1]


def test_repeated_rows_stop_at_the_limit():
    kind = replace(section_table_kind(analysis_named(None), None), max_rows=50)
    with pytest.raises(InputError, match="more than 50 rows"):
        read_table(ods(repeats=10**12), kind)


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
def test_too_many_rows_are_refused_under_a_memory_cap(tmp_path):
    with (tmp_path / "rows.csv").open("w") as file:
        file.write("id,type,unit,width,height\n")
        file.writelines(f"r{k},rectangle,um,{k % 997 + 1},100\n" for k in range(1_100_000))
    script = (
        "import resource, psutil; from ductwise.studies.explain import explain_table\n"
        "cap = psutil.Process().memory_info().vms + 80 * 2**20\n"
        "resource.setrlimit(resource.RLIMIT_AS, (cap, cap))\n"
        "print(explain_table('rows.csv').problem.code)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout.strip() == "too_many_items", done.stderr
