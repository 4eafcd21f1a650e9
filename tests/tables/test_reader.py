"""Habits one by one. Each table holds the same two runs, two sections or four points."""

import pytest

from ductwise import InputError
from ductwise.studies.explain import explain_table
from ductwise.tables.pump_curve import read_pump_table
from tests.tables.readings import points, runs, sections

RUNS = [3e-4, 15e3, 295.15, 311.15, 330.15, 5e-4, 28e3, 295.15, 304.15, 324.15]
HEADER = "id,m_dot [g/s],dp [kPa],T_in [°C],T_out [°C],T_wall [°C]\n"
NO_KPA, BARE = HEADER.replace(" [kPa]", ""), "id,m_dot,dp,T_in,T_out,T_wall\n"
A, B = "a,0.3,15,22,38,57\n", "b,0.5,28,22,31,51\n"
SIZES, ROWS = [2e-4, 1e-4, 3e-4, 1.5e-4], "a,rectangle,200,100\nb,rectangle,300,150\n"
PLAIN, IN_UM = "id,type,width,height\n", "id,type,width (um),height (um)\n"
POINTS, XZ = [0, 0, 5e-5, -1e-4, 1.5e-4, -1e-4, 2e-4, 0], "0,0\n50,-100\n150,-100\n200,0\n"
# Written for these tests, after the layout of each program's export.
LABVIEW = "LabVIEW Measurement\t\nDecimal_Separator\t,\n***End_of_Header***\t\n" + "".join(
    "\t\nChannels\t5\nSamples\t1\t1\t1\t1\t1\nY_Unit_Label\tg/s\tkPa\tDeg C\tDeg C\tDeg C\n"
    f"X0\t0\t0\t0\t0\t0\n***End_of_Header***\nX_Value\tm_dot\tdp\tT_in\tT_out\tT_wall\tComment\n{r}\n"
    for r in ("\t0,300\t15,000\t22,000\t38,000\t57,000", "\t0,500\t28,000\t22,000\t31,000\t51,000")
)
COMSOL = "% Model: duct.mph\n% Version: COMSOL 6.1\n% w (um)  h (um)  dp (Pa)\n200 100 3\n300 150 4"
WORKBENCH = "# ,P1 - width [um],P2 - height [um]\nName,P1,P2\nDP 0,200,100\nDP 1,300,150"


def codes(notices):
    return {notice.code for notice in notices}


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{title}\n{NO_KPA}{A}{B}"
            for title in ("Pressure in kPa", "Rig 3 - Δp in kPa", "Inlet pressure in bar\ndp: kPa")
        ),
        f"{NO_KPA}{A}{B}* All pressures are given in kPa.",
        f"{NO_KPA[:-1]},,Pressure in kPa\n{A}{B}",
        f"Pressure in kPa\n{NO_KPA}{A}Pressure in bar\n{B.replace('28', '0.28')}",
        f"Flow in g/s, pressure in kPa, temperatures in °C\n{BARE}{A}{B}",
        f"Unit,g/s,kPa,C,C,C\nSensor,FT1,PT1,TC1,TC2,TC3\n{BARE}{A}{B}",
        f"{BARE}# ,g s-1,kN/m2,oC,degC,Deg C\n{A}{B}",
        f"{BARE}{A}{B}Units,g/s,kPa,°C,°C,°C",
        f"{BARE}g/s kPa C C C\n{A}{B}".replace(",", " "),
        f"id,m_dot [g/s],dp [kPa],Temperature (°C),,\n,,,in,out,wall\n{A}{B}",
        f"id,Water flow [g/s],∆P kPa,T in C,Outlet (°C),Tw / (°C)\n{A}{B}",
        "id,flow,unit,dp,unit,T_in [°C],T_out [°C],T_wall [°C]\n"
        "a,0.3,g/s,15,kPa,22,38,57\nb,30,g/min,0.28,bar,22,31,51",
        f"{HEADER}{A}b,0.5,28,〃,31,51",
        f"day,method,{HEADER}1 May,mean,{A}1 May,mean,{B}1 May,mean,Average,1,2,3,4,5",
        LABVIEW,
    ],
)
def test_runs(text):
    assert runs(text.encode())[0] == pytest.approx(RUNS)


@pytest.mark.parametrize(
    "row", ["Run average,1,2,3,4,5", "±,1,2,3,4,5", ",1,2,3,4,5,mean", "\n,1,2,3,4,5", "Ambient,21"]
)
def test_a_row_that_is_no_run_is_named(row):
    numbers, (notice,) = runs(f"{HEADER}{A}{B}{row}".encode())
    assert numbers == pytest.approx(RUNS) and f"line {4 + row.count(chr(10))}" in notice.message


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (f"Width and height in um\n{PLAIN}{ROWS}", {}),
        (f"in µm\n{PLAIN}{ROWS}", {}),
        (f"Units,um\n{PLAIN}{ROWS}Prepared by the design office,2026", {}),
        (f"Tolerance of width in nm\n{IN_UM}{ROWS}Mean,rectangle,250,125", {}),
        (f"Sizes in mm unless noted\n{IN_UM}{ROWS}", {}),
        (f"id,type,Size (µm),\n,,width,height\n{ROWS}", {}),
        (f"{PLAIN[:-1]},UoM\na,rectangle,200,100,um\nb,rectangle,.3,.15,mm", {}),
        ("id type width height unit\na rectangle 200 100 um\nb rectangle 300 150 um", {}),
        (WORKBENCH, {"type": "rectangle"}),
        (COMSOL, {"type": "rectangle"}),
        (
            "200,100\n300,150",
            {"type": "rectangle", "unit": "um", "columns": ["1=width", "2=height"]},
        ),
        (f"id,type,B (mm),T\n{ROWS}", {"columns": {"B": "width [um]", "T": "height [um]"}}),
        (
            "type;width (nm);height (um)\nrectangle;200,000;100\nrectangle;300,000;150",
            {"decimal": "."},
        ),
    ],
)
def test_sections(text, options):
    assert sections(text.encode(), **options)[0] == pytest.approx(SIZES)


@pytest.mark.parametrize("encoding", ["cp932", "gb18030", "cp949", "cp1251", "cp1253", "cp850"])
def test_a_code_page_is_known_by_its_units(encoding):
    micro = "µ" if encoding in ("cp1251", "cp850") else "μ"
    assert sections((IN_UM.replace("(u", f"({micro}") + ROWS).encode(encoding))[0] == pytest.approx(
        SIZES
    )


@pytest.mark.parametrize(
    "text",
    [
        f"Profile of chip 3 (um)\nx,z\n{XZ}",
        f"X,Y\n12.5,13.5\nResolution,0.1\nForce,3 mg\nLateral(um),Height(um)\n{XZ}",
        f"Lateral um Height um\n{XZ.replace(',', ' ')}",
        "X unit: mm\nZ unit: nm\n0,0\n.05,-1e5\n.15,-1e5\n.2,0",
        "No.,Lateral (mm),Height (Å),Time (s)\n1,0,0,1\n2,.05,-1e6,3\n3,.15,-1e6,4\n4,.2,0,9",
        "pt,x (um),z (um)\nA,0,0\nB,50,-100\nC,150,-100\nD,200,0\nCentre,100,-50",
        "pt,x (um),z (um)\nleft,0,0\ncentre,50,-100\nfloor,150,-100\nright,200,0",
        "x (um),z (um)\n0,0\n50,-100\n# checked\nfloor\n150,-100\n200,0",
    ],
)
def test_points(text):
    assert points(text.encode())[0] == pytest.approx(POINTS)


@pytest.mark.parametrize(
    "title",
    ["QX 12-B/30", "Q.X. 2210", "AH 79-100 C", "64 A 010", "E 387 (9.06%)", "Wing\n-2 3 -2.5 3.5"],
)
def test_an_aerofoil_may_have_any_title_and_any_blanks(title):
    text = f"{title}\n1.0\t0.0\n 0.5   0.06\n0 0\n0.5\t -0.04\nfrom a report of 12/3/1998"
    assert points(text.encode())[0] == pytest.approx([1, 0, 0.5, 0.06, 0, 0, 0.5, -0.04])


@pytest.mark.parametrize(
    ("read", "text", "words"),
    [
        (runs, f"Pressure in bar\n{HEADER}{A}", r"heading 'dp \[kPa\]' says kPa.*title in line 1"),
        (runs, HEADER.replace("m_dot", "FT-101") + A, r'--column "FT-101 \[g/s\]=mass_flow"'),
        (runs, HEADER.replace("m_dot [g/s]", "flow rate") + A, "'flow rate' has no unit"),
        (runs, f"{NO_KPA}{A.replace('15', '15 kPa')}{B}", "Line 3.*no unit, where line 2 has kPa"),
        (runs, HEADER.replace("wall [°C]", "wall") + "a,0.3,15,22,80,205", "205 in °C or in K"),
        (
            runs,
            f"{HEADER}a,18,15_000,22,38,57".replace(",", ";").replace("_0", ",0"),
            "15 or 15000",
        ),
        (runs, f"{HEADER[:-1]},note\na,0.3,15,000,22,38,57", "thousands"),
        (runs, f"{HEADER}{A}b,0.5,22,31,51".replace(",", " "), "Line 3.*6 headings over 5 cells"),
        (runs, '{"units": {"dp": "kPa"}, "runs": []}', "'units' is not read"),
        (sections, f'{IN_UM[:-1]},note\n{ROWS[:19]},"\n{ROWS[20:-1]},"\n', "Line 2: a quotation"),
        (sections, IN_UM.replace("width", "widht") + ROWS, "Did you mean width"),
        (sections, f"Sizes in mm\n{PLAIN[:-1]},unit\na,rectangle,2,1,um", "title.*column of units"),
        (points, f"x,y\n{XZ}\nTime,Force\n1,7", "Line 7 seems to head another table"),
        (runs, HEADER.replace("m_dot [g/s]", "FT1 (slpm)") + A, "no flow. Is it in column 'FT1"),
        (runs, f"{NO_KPA},,barg\n{A}", "'barg', in the row of units in line 2"),
        (points, "Lateral (um),Raw (um),Level (um)\n0,1,0\n5,9,8\n9,2,0", "which columns"),
    ],
)
def test_doubt_is_refused_with_its_cause(read, text, words):
    with pytest.raises(InputError, match=words):
        read(text.encode())


@pytest.mark.parametrize(
    ("read", "text", "code"),
    [
        (runs, NO_KPA + A, "assumed_unit"),
        (runs, HEADER.replace("dp", "PT-3") + A, "skipped_in_table"),
        (runs, f"{HEADER}{A}{B}Summary,0.4,21,22,34,54", "doubtful_row"),
        (runs, HEADER + A.replace("0.3", "n/a"), "assumed_flow"),
        (sections, f"Units: cubits\n{PLAIN}{ROWS}", "assumed_unit"),
        (sections, f"Stylus radius in um\n{PLAIN}{ROWS}", "assumed_unit"),
        (sections, f"{PLAIN[:-1]},unit\na,rectangle,2,1,mm\nb,rectangle,3,1,", "assumed_unit"),
    ],
)
def test_an_assumption_is_said_aloud(read, text, code):
    assert code in codes(read(text.encode())[1])


def test_a_title_does_not_overrule_the_unit_that_was_asked_for():
    with pytest.raises(InputError, match=r"title in line 1.* mm.*option `unit` says um"):
        sections(f"Channel lengths in mm\n{PLAIN}{ROWS}".encode(), unit="um")


def test_the_explanation_accounts_for_every_row_and_column():
    text = f"Pressure in kPa\n{NO_KPA[:-1]},operator\n{A[:-1]},A\nDay 2\n{B}Mean,1,2,3,4,5\n"
    reading = explain_table(text.replace(",", ";").encode("cp1252"), "runs")
    assert (reading.encoding, reading.separator, reading.rows) == ("cp1252", ";", 2)
    skipped = [(row.line, row.reason) for row in reading.skipped]
    assert skipped == [(1, "title"), (4, "note"), (6, "statistics")]
    assert [column.use for column in reading.columns] == ["field"] * 6 + ["skipped"]
    assert "pressure_drop in kPa, from the title in line 1" in str(reading)


def test_a_refused_table_is_still_explained():
    reading = explain_table(b"part,B,T\nA1,200,100\nA2,300,150")
    assert reading.problem.code == "missing_column"
    assert [column.heading for column in reading.columns] == ["part", "B", "T"]
    assert reading.preview[0].cells == ["A1", "200", "100"]


def test_a_pump_curve_needs_its_units():
    curve = read_pump_table(b"Pump 7\nQ (L/min),H (ft),P (W)\n0,10,3\n6,5,4")
    assert curve.is_head and curve.points == [[0, 3.048], [pytest.approx(1e-4), 1.524]]
    assert read_pump_table(b"Airflow;Static pressure\nm3/h;mmH2O\n0;2\n36;0,5").points[1] == (
        pytest.approx([0.01, 4.903325])
    )
    with pytest.raises(InputError, match="no unit"):
        read_pump_table(b"flow,pressure\n0,10\n6,5")


@pytest.mark.parametrize("name", ["n", "N =", "SE", "95% CI", "STDEV.S", "Average low flow"])
def test_a_summary_below_numbered_runs_is_skipped(name):
    numbers, notices = runs(f"{HEADER}1{A[1:]}2{B[1:]}{name},1,2,3,4,5".encode())
    assert numbers == pytest.approx(RUNS) and codes(notices) == {"skipped_in_table"}


def test_quartiles_sum_up_below_other_statistics_unless_runs_are_named_so():
    described = "".join(f"{name},1,2,3,4,5\n" for name in ("mean", "min", "25%", "75%", "max"))
    assert runs(f"{HEADER}{A}{B}{described}".encode())[0] == pytest.approx(RUNS)
    by_setting = f"{HEADER}25%{A[1:]}mean,1,2,3,4,5\n50%{B[1:]}"
    assert runs(by_setting.encode())[0] == pytest.approx(RUNS)


def test_a_percentage_in_a_further_column_names_no_quartile():
    table = b"id,width [m],height [m],valve,kind\na,2,1,10%,run\nb,4,1,20%,run\n,3,1,15%,mean\n"
    assert sections(table, "rectangle")[0] == [2, 1, 4, 1]


def test_among_letters_n_is_a_run_unless_it_counts():
    assert runs(f"{HEADER}{A}n{B[1:]}".encode())[0] == pytest.approx(RUNS)
    assert runs(f"{HEADER}{A}{B}n,2,2,2,2,2".encode())[0] == pytest.approx(RUNS)


@pytest.mark.parametrize(
    ("read", "text"),
    [
        (runs, f"Units: dp=kPa\n{NO_KPA}{A}{B}"),
        (runs, f"Pressure drops are reported in kilopascals\n{NO_KPA}{A}{B}"),
        (runs, f"id,m_dot <g/s>,?P (kPa)¹,Water in (C),Water out (C),T_wall_avg (C)\n{A}{B}"),
        (runs, f"id,m_dot,dp,Temperature (°C),,\n,g/s,kPa,inlet,outlet,wall\n{A}{B}"),
        (runs, f'{HEADER[:-1]},rig\n{A[:-1]},X\nb,0.5,28,",31,51,"'),
        (sections, f"100 mm wafer, sizes in um\n{PLAIN}{ROWS}"),
        (
            sections,
            "type,width,w_unit,height,h_unit\nrectangle,.2,mm,100,um\nrectangle,300,um,.15,mm",
        ),
        (points, f"XUnits: um\nYUnits: um\n{XZ}"),
    ],
)
def test_other_wordings(read, text):
    numbers, notices = read(text.encode())
    assert numbers == pytest.approx({runs: RUNS, sections: SIZES, points: POINTS}[read])
    assert "assumed_unit" not in codes(notices)
