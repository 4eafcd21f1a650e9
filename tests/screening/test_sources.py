import io
import itertools
import json

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ductwise import InputError
from ductwise.studies.screening import json_items
from ductwise.studies.screening.evaluation import solve_chunk
from ductwise.studies.screening.sources import SourceOptions, open_source

TABLE = """\
id,type,unit,width,height,diameter,adiabatic
Düse,rectangle,um,200.5,100,,top left
007,circle,mm,,,1.25,
"""
RECTANGLE = {"type": "rectangle", "unit": "um", "width": 200.5, "height": 100}
EXPECTED = [
    ("Düse", {"section": RECTANGLE, "adiabatic": ["top", "left"]}),
    ("007", {"section": {"type": "circle", "unit": "mm", "diameter": 1.25}}),
]


@pytest.fixture
def read(tmp_path):
    def items(content, name="table.csv", **defaults):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return list(open_source(tmp_path / name, None, defaults).items)

    return items


def requests(items):
    return [(item.id, item.request) for item in items]


def swept(template):
    return list(open_source(None, template, {}).items)


@pytest.mark.parametrize(
    "content",
    [
        TABLE,
        TABLE.encode("utf-8-sig"),
        TABLE.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        TABLE.replace(",", ";").replace(".", ",").replace("um", "µm").encode("cp1252"),
        "Channels to try\n\n" + TABLE + "\n,,,\n# the end\n",
        TABLE.replace("007", TABLE.partition("\n")[0] + "\n007"),
        'Diameter [mm],ADIABATIC, Shape ,Height (µm),Width_um,ID\n,"Top, Left",Rectangle,100,200.5,'
        "Düse\n1.25,n/a,CIRCLE,-,n/a,007\n",
        "id,type,width,height,diameter,adiabatic\n,,um,mm,mm\n"
        "Düse,rectangle,200.5,0.1,,top|left\n007,circle,,,1.25 mm\n",
    ],
    ids=["plain", "bom", "utf16", "german", "titled", "joined", "spelling", "units"],
)
def test_a_table_reads_the_same_however_it_was_saved(read, content):
    assert requests(read(content)) == EXPECTED


def test_a_workbook_and_a_data_frame_read_the_same(read):
    frame = pd.read_csv(io.StringIO(TABLE), dtype={"id": str})
    assert requests(open_source(frame.set_index("id"), None, {}).items) == EXPECTED
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in [frame.columns, *frame.astype(object).where(frame.notna(), None).to_numpy()]:
        book.active.append(list(row))
    book.save(saved)
    assert requests(read(saved.getvalue(), "table.xlsx")) == EXPECTED


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ("x,circle,mm,,,wide,", "'wide'"),
        ("x,circle,mm,,,3 kg,", "'kg'"),
        ("x,circle,mm,,,1,25,,surplus", "more cells"),
    ],
)
def test_a_bad_row_gets_its_own_error(read, row, named):
    *good, bad = read(f"{TABLE}{row}\n")
    assert requests(good) == EXPECTED
    assert bad.id == "x" and "Line 4" in bad.problem["detail"] and named in bad.problem["detail"]


@pytest.mark.parametrize(
    ("header", "named"),
    [
        ("type,width,Width", "two columns"),
        ("type,width,corner_radious", "corner_radius"),
        ("a,b,c", "type"),
    ],
)
def test_a_header_that_would_mislead_is_refused(read, header, named):
    with pytest.raises(InputError, match=named):
        read(f"{header}\nrectangle,1,2\n")


def test_other_columns_are_carried_and_defaults_fill_gaps(read):
    table = "type,diameter,unit,tolerance,vendor\ncircle,1,,,A\ncircle,1,in,1e-4,B\n"
    first, second = read(table, unit="mm", tolerance=1e-3)
    assert (first.request["section"]["unit"], first.request["tolerance"]) == ("mm", 1e-3)
    assert (second.request["section"]["unit"], second.request["tolerance"]) == ("in", 1e-4)
    assert [first.notes, second.notes] == [{"vendor": "A"}, {"vendor": "B"}]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json_lines_with_a_broken_line(read, encoding):
    lines = [json.dumps({"id": name, **request}, ensure_ascii=False) for name, request in EXPECTED]
    text = "\r\n".join([lines[0], "", "{oops", lines[1]])
    first, broken, last = read(text.encode(encoding), "items.jsonl")
    assert requests([first, last]) == EXPECTED
    assert "Line 3" in broken.problem["detail"]


def test_a_sweep_is_the_product_of_its_lists_and_ranges():
    width = {"from": 0.1, "to": 0.5, "count": 5}
    items = swept(
        {"section": {**RECTANGLE, "width": width, "height": [1, 2]}, "adiabatic": ["top"]}
    )
    sizes = [
        (item.request["section"]["width"], item.request["section"]["height"]) for item in items
    ]
    assert sizes == list(itertools.product([0.1, 0.2, 0.3, 0.4, 0.5], [1, 2]))
    assert all(item.request["adiabatic"] == ["top"] for item in items)


def test_a_sweep_can_move_a_vertex_and_space_by_ratios():
    apex = [0, {"from": 1, "to": 100, "count": 3, "spacing": "log"}]
    items = swept({"section": {"type": "polygon", "points": [[0, 0], [1, 0], apex]}})
    assert [item.request["section"]["points"][2] for item in items] == [[0, 1], [0, 10], [0, 100]]
    assert items[1].swept == {"section.points[2][1]": 10}


@pytest.mark.parametrize(
    ("sizes", "code"),
    [
        ({"width": []}, "invalid_sweep"),
        ({"width": {"from": 1, "to": 2}}, "invalid_sweep"),
        ({"width": [1, 2], "hieght": 1}, "invalid_request"),
        (
            {"width": {"from": 1, "to": 2, "count": 10**400}, "height": [1, 2]},
            "too_many_items",
        ),
    ],
)
def test_a_sweep_is_checked_before_it_is_expanded(sizes, code):
    with pytest.raises(InputError) as refusal:
        open_source(None, {"section": {**RECTANGLE, **sizes}}, {})
    assert refusal.value.code == code


VALUES = st.recursive(
    st.none() | st.booleans() | st.floats(allow_nan=False) | st.integers() | st.text(max_size=5),
    lambda inner: st.lists(inner, max_size=3),
    max_leaves=5,
)


@settings(max_examples=60, derandomize=True, database=None, deadline=None)
@given(st.lists(VALUES, max_size=4), VALUES, st.integers(1, 9), st.sampled_from([None, 1]))
def test_streamed_items_are_those_of_a_whole_parse(values, other, window, indent):
    items = [{"section": value} for value in values]
    text = json.dumps({"before": other, "items": items, "after": other}, indent=indent)
    fields = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(json_items, "_READ", window)
        streamed = list(json_items.stream_items(io.StringIO(text), fields))
    assert [item.request for item in streamed] == items
    assert fields == {"before": other, "items": [], "after": other}


@pytest.mark.parametrize(
    "text",
    [
        "id;type;unit;width;height\n1.1;rectangle;mm;1,250;1,0",
        'type,unit,width,height,notes,Weight\nrectangle,mm,1.250,1,"3,4 are spare",2',
        "Units: mm\ntype,width,height\nrectangle,1.25,1",
        "type,unit,height,width\ncircle\ntype,unit,width,height\nrectangle,mm,1.25,1",
        "type,unit,width,height,source\nrectangle,mm,2,1,drawing\nrectangle,mm,1.25,1,shape",
        "Units: um\ntype,width,height\nrectangle,2,1\n"
        "Units: mm\ntype,width,height\nrectangle,1.25,1",
        "type,width,height\n,um,um\nrectangle,2,1\ntype,width,height\n,mm,mm\nrectangle,1.25,1",
    ],
    ids=["id", "note", "title", "second header", "source", "second title", "second units"],
)
def test_what_stands_around_a_row_does_not_change_it(read, text):
    expected = {"type": "rectangle", "unit": "mm", "width": 1.25, "height": 1}
    assert read(text)[-1].request == {"section": expected}


def test_defaults_fill_only_what_a_row_leaves_open(read):
    text = "type,width,height,adiabatic\nrectangle,200,1 mm,none"
    (item,) = read(text, unit="µm", adiabatic=["top"])
    section = {"type": "rectangle", "unit": "um", "width": 200, "height": 1000}
    assert item.request == {"section": section, "adiabatic": []}


def test_a_default_is_checked_whatever_words_its_refusal_has():
    options = SourceOptions(analysis="channel")
    assert open_source([], None, {"solid": {"conductivity": 390}}, options).analysis == "channel"
    for name in ("brine", "required"):
        with pytest.raises(InputError, match=f"section: .*{name}"):
            open_source([], None, {"section": {"type": name}}, options)


def test_a_column_is_no_misspelling_of_a_field_that_no_row_has(read):
    (item,) = read("type,diameter,Weight\ncircle,2,3")
    assert item.notes == {"Weight": 3}


def test_a_drawing_keeps_its_own_unit(tmp_path):
    (tmp_path / "a.csv").write_text("x (mm),y (mm)\n0,0\n1,0\n0,1")
    (tmp_path / "b.json").write_text(
        '{"type": "Polygon", "coordinates": [[[0,0],[1,0],[0,1],[0,0]]]}'
    )
    items = open_source(tmp_path, None, {"unit": "um"}).items
    rows = [solve_chunk([numbered], models_only=True)[0][0] for numbered in enumerate(items)]
    results = [json.loads(row.json)["result"] for row in rows]
    assert [(r["geometry"]["unit"], r["warnings"]) for r in results] == [("mm", []), ("um", [])]
