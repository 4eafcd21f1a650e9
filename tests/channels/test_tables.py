"""Tables of runs, as people save them."""

import json

import openpyxl
import pytest
from pytest import approx

import ductwise
from ductwise.base.validation import parse
from ductwise.reduction import ReduceRequest, read_runs
from tests.channels.rigs import LIQUID, circle, codes, refusal

EXPECTED = {
    "mass_flow": 5e-4,
    "inlet_temperature": 293.15,
    "outlet_temperature": 303.65,
    "wall_temperature": 323.15,
}
HEADER = ["mass_flow [g/s]", "T_in [°C]", "T_out [°C]", "T_wall [°C]"]
VALUES = [0.5, 20, 30.5, 50]
PLAIN = ",".join(HEADER) + "\n0.5,20,30.5,50\n"
CHANNEL = {"section": circle(1e-3), "length": 0.5, "fluid": LIQUID}


def read(tmp_path, content, name="runs.csv"):
    path = tmp_path / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_runs(path)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.encode("utf-16"),
        PLAIN.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("cp1252"),
        "Rig 3, simulated\n\n" + PLAIN + "# end\n",
        "Mass flow (kg/h),Inlet temperature (K),Tout / degC,T wall in °F\n1.8,293.15,30.5,122",
        "mass_flow,T_in,T_out,T_wall\ng/min,[°C],°C,K\n30,20,30.5,323.15\n",
        ",mass_flow,T_in,T_out,T_wall\n0,0.5 g/s,20 °C,303.65,50°C\n",
        "g/s,°C,°C,°C\nmass_flow,T_in,T_out,T_wall\n0.5,20,30.5,50",
        'Flow rate [g/sec],T_in_C,"T_out, °C",T_wall °C,dp\n0.5,20,30.5,50,NaN',
        "# m_dot_g_s T_in[C] T_out[C] T_wall[C]\n0.5 20 30.5 50",
        PLAIN.replace("\n", "\n#" + ",".join(HEADER).replace("g/s", "kg/s") + "\n", 1),
        json.dumps([dict(zip(HEADER, VALUES, strict=True))]),
        json.dumps({"runs": [{**EXPECTED, "pressure_drop": None}]}),
    ],
)
def test_one_run_in_many_spellings(tmp_path, content):
    assert read(tmp_path, content) == [approx(EXPECTED)]


def test_a_workbook_goes_through_reduce_and_its_other_sheet_is_named(tmp_path):
    book = openpyxl.Workbook()
    for sheet in (book.active, book.create_sheet()):
        sheet.append(["run", *HEADER])
        sheet.append([7, *VALUES])
    sheet.append([8, *VALUES])
    book.save(tmp_path / "runs.xlsx")
    result = ductwise.reduce(**CHANNEL, runs=str(tmp_path / "runs.xlsx"))
    assert result.runs[0].Nu == approx(ductwise.reduce(**CHANNEL, runs=[EXPECTED]).runs[0].Nu)
    assert (result.runs[0].id, codes(result)) == ("7", {"several_sheets"})


def test_other_columns_and_a_total_are_skipped_by_name(tmp_path):
    content = f"Operator,{','.join(HEADER)}\nA,0.5,20,30.5,50\nTotal,0.5,20,30.5,50"
    with pytest.warns(UserWarning, match="column 'Operator', line 3"):
        assert read(tmp_path, content) == [approx(EXPECTED)]


def test_joined_tables_keep_all_their_runs_and_lose_their_statistics(tmp_path):
    second = "T_wall,T_out,T_in,mass_flow [g/min],Re\n323.15,303.65,293.15,30,640\n"
    content = f"{PLAIN}\nSecond day\n{second}".replace("\nT_wall", "\nid,T_wall").replace(
        "\n323", "\n,323"
    )
    with pytest.warns(UserWarning) as caught:
        runs = read(tmp_path, content + "Mean,323,303,293,30,640\nStd,0.1,0.1,0.1,1,9")
    messages = " ".join(str(warning.message) for warning in caught)
    for words in ("line 7 (Mean), line 8 (Std)", "Not read: reynolds", "'T_wall' has no unit"):
        assert words in messages
    assert runs == [approx(EXPECTED)] * 2


def test_a_heading_that_comes_again_keeps_its_unit(tmp_path):
    header, values = "mass_flow,T_in,T_out,T_wall", "0.5,20,30.5,50"
    content = f"{header}\ng/s,C,C,C\n{values}\n{header},dp\n{values}"
    assert read(tmp_path, content) == [approx(EXPECTED)] * 2


def test_three_decimals_beside_whole_numbers_of_another_column(tmp_path):
    [run] = read(tmp_path, "Re\tT_in [C]\tT_out [C]\tT_wall [C]\n500\t20.125\t30.250\t41.875")
    assert run["outlet_temperature"] == approx(303.4)


def test_a_cell_formatted_as_a_percentage(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([*HEADER, "uncertainty.relative_flow [%]", "uncertainty.relative_size"])
    book.active.append([*VALUES, 0.02, 0.03])
    book.active["E2"].number_format = book.active["F2"].number_format = "0.0%"
    book.save(tmp_path / "runs.xlsx")
    [run] = read_runs(tmp_path / "runs.xlsx")
    assert run["uncertainty"] == approx({"relative_flow": 0.02, "relative_size": 0.03})


def test_readings_and_uncertainties(tmp_path):
    [run] = read(
        tmp_path,
        "id,Re,T_in,T_out,T_wall @ 10 mm [°C],T_wall [K] @ 0.04 m,"
        "uncertainty.wall_temperature [°C],uncertainty.relative_flow [%]\n"
        "#1,500,300,310,40,320,0.3,2\n",
    )
    assert run["id"] == "#1"
    assert run["wall_temperature"] == [
        approx({"position": 0.01, "temperature": 313.15}),
        approx({"position": 0.04, "temperature": 320}),
    ]
    assert run["uncertainty"] == approx({"wall_temperature": 0.3, "relative_flow": 0.02})


@pytest.mark.parametrize(
    ("content", "code", "words"),
    [
        (PLAIN.replace(" [°C]", ""), "ambiguous_unit", "Line 2"),
        (PLAIN.replace("g/s", "stone"), "unknown_unit", "'stone'"),
        (PLAIN.replace("T_out", "outlet_temprature"), "unknown_column", "outlet_temperature?"),
        (PLAIN.replace("T_out", "T_in"), "invalid_table", "twice"),
        (PLAIN.replace("30.5", "lost"), "invalid_table", "is no number"),
        (PLAIN.replace("30.5", "303 K"), "invalid_table", "the cell '303 K' says K"),
        (PLAIN.replace("30.5", "30,5"), "invalid_table", "without a heading"),
        (PLAIN.replace("30.5", ""), "invalid_request", "Line 2: outlet_temperature"),
        (PLAIN.replace("T_wall", "T_wall @ 3"), "invalid_table", "10 mm"),
        (
            PLAIN.replace("T_wall", '"T_wall @ 5,000 um').replace("]\n", ']"\n'),
            "ambiguous_number",
            "thousands",
        ),
        (PLAIN.replace("T_wall", "T_wall1"), "unknown_column", "T_wall @ 10 mm"),
        ("g/s,K,K,K,psix\nmass_flow,T_in,T_out,T_wall,dp\n1,293,303,313,2", "unknown_unit", "psix"),
        (",".join(HEADER), "invalid_table", "0 runs"),
        ("1,2,3\n4,5,6", "invalid_table", "no header"),
        ('{"rums": []}', "invalid_table", "list of runs"),
    ],
)
def test_a_doubtful_table_is_refused_with_the_reason(tmp_path, content, code, words):
    error = refusal(read, tmp_path, content)
    assert error.code == code
    assert words in error.detail


def test_a_missing_file_is_named(tmp_path):
    assert refusal(read_runs, tmp_path / "none.csv").code == "file_not_found"


def test_a_request_takes_no_path(tmp_path):
    read(tmp_path, PLAIN)
    request = {**CHANNEL, "runs": str(tmp_path / "runs.csv")}
    assert "runs: should be a valid list" in refusal(parse, ReduceRequest, request).detail


def test_a_position_in_metres_may_have_three_decimals(tmp_path):
    header = ",".join([*HEADER[:3], "T_wall @ 0.250 m [°C]", "T_wall @ 1.250 m [°C]"])
    (run,) = read(tmp_path, f"{header}\n0.5,20,30.5,45,50")
    assert [reading["position"] for reading in run["wall_temperature"]] == [0.25, 1.25]


def test_a_spare_column_in_percent_is_not_taken_for_the_uncertainty_of_a_flow(tmp_path):
    content = f"{','.join(HEADER)},Humidity [%]\n0.5,20,30.5,50,45"
    with pytest.warns(UserWarning, match="Not read: column 'Humidity"):
        assert read(tmp_path, content) == [approx(EXPECTED)]
