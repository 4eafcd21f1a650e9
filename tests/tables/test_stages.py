"""The chain of stages: what each leaves to the next, and what is shown when one refuses."""

import warnings

import pytest

from ductwise.base.warning_codes import WARNING_CODES
from ductwise.measurement.run_table import RUNS
from ductwise.studies.explain import explain_table
from ductwise.tables.reader import ASSUMPTION_CODES, read_table
from tests.tables.readings import runs

HEADER = "id,Q [g/s],dp,T_in [°C],T_out [°C],T_wall [°C]\n"
ROW = "a,0.3,15,22,38,57\n"


def test_a_stage_leaves_the_output_of_the_one_before_as_it_was():
    (units,) = read_table(f"dp in kPa\n{HEADER}{ROW}".encode(), RUNS).blocks
    by_stage = (units.row_block.header, units.row_block, units.fields, units)
    flow = [output.columns[1] for output in by_stage]
    pressure = [output.columns[2] for output in by_stage]
    assert [column.cells.has_numbers for column in flow] == [False, True, True, True]
    assert [column.field_name for column in flow] == ["", "", "mass_flow", "mass_flow"]
    assert [column.unit.claim is not None for column in pressure] == [False, False, False, True]


def test_the_records_can_be_read_twice_at_once():
    table = read_table(f"{HEADER}{ROW}Pressure in kPa\nb{ROW[1:]}".encode(), RUNS)
    pairs = zip(table.records(), table.records(), strict=True)
    assert [(one.line, other.line) for one, other in pairs] == [(2, 2), (4, 4)]


@pytest.mark.parametrize(
    ("text", "words", "field", "unit"),
    [
        (f"{HEADER}{ROW}t,u,v,w,xx,yy\n{ROW}", "another table", None, None),
        (f"{HEADER[:-1]},dp\n{ROW}", "twice", "mass_flow", None),
        (f"Temperatures in K\n{HEADER}{ROW}", "says K", "mass_flow", "g/s"),
    ],
    ids=["rows", "fields", "units"],
)
def test_a_refused_table_is_explained_as_far_as_its_stage_came(text, words, field, unit):
    reading = explain_table(text.encode(), "runs")
    assert words in reading.problem.message and reading.rows == 1
    assert (reading.columns[1].field, reading.columns[1].unit) == (field, unit)


def test_two_warnings_with_one_code_are_both_kept():
    _, notices = runs(b"m_dot [g/s],dp,power,T_in [C],T_out [C],T_wall [C]\n0.3,15,20,22,38,57")
    assert [notice.code for notice in notices] == ["assumed_unit"] * 2


def test_the_words_of_a_note_do_not_make_it_a_row_of_units():
    header = "m_dot [g/s],dp,T_in [C],T_out [C],T_wall [C]\n0.3,15,22,38,57\n"
    numbers, _ = runs(f"First row of pumps: dp in kPa\n{header}dp in Pa\n{header}".encode())
    assert numbers[1::5] == [15e3, 15]


def test_the_assumptions_are_codes_of_warnings():
    assert {code for code in WARNING_CODES if code.startswith("assumed_")} == ASSUMPTION_CODES


def test_an_explanation_has_only_the_warnings_of_its_own_table():
    pump = b"Q (L/min),dp (kPa),P (W)\n0,10,3\n6,5,4"
    with warnings.catch_warnings(action="error", category=UserWarning):
        reading = explain_table(
            b"type,diameter\ncircle,1", analysis="heat_sink", defaults={"pump_curve": pump}
        )
    assert reading.warnings == []
