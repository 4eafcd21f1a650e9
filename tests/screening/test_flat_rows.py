import io
import math
import random

import openpyxl
import pandas as pd
import pytest

from ductwise import InputError
from ductwise.studies.screening.evaluation import solve_chunk
from ductwise.studies.screening.export import encode_table
from ductwise.studies.screening.flat import input_columns
from ductwise.studies.screening.items import item_of
from ductwise.studies.screening.ranking import Ranking, tabulate

TUBE = {"type": "circle", "diameter": 1}
FORMULAS = ["=1+1", "+A1", "-A1", "@SUM(A1)", " =1", "a\rb\x1b"]


def table_of(requests, models_only=False, **ranking):
    items = [item_of(request) for request in requests]
    rows = [solve_chunk([numbered], models_only).rows[0].json for numbered in enumerate(items)]
    records = zip(items, rows, strict=True)
    return tabulate(records, input_columns(items), models_only, Ranking(**ranking))


def test_the_goodness_factors_of_a_tube():
    (row,) = table_of([TUBE]).rows
    # Nu = 48/11 and h·πD/k = π·Nu; Poiseuille's pumping power per length is 8πμū².
    assert row["Nu_per_fRe"] == pytest.approx(48 / 11 / 16)
    assert row["conductance"] == pytest.approx(math.pi * 48 / 11)
    assert row["pumping_power"] == pytest.approx(8 * math.pi)
    assert row["heat_per_pumping_power"] == pytest.approx(6 / 11)
    assert row["sadeghi_upper_deviation"] == pytest.approx(row["sadeghi_upper_Dh"] * 11 / 48 - 1)


@pytest.mark.parametrize("scale", ["Dh", "sqrtA"])
def test_the_front_holds_the_rows_that_no_other_beats(scale):
    generator = random.Random(1)
    sections = [
        {"type": "trapezoid", "bottom": generator.random(), "top": 1, "height": generator.random()}
        for _ in range(60)
    ]
    *rows, failed = table_of([*sections, {"type": "circle"}], True, pareto=scale).rows
    points = [
        (row[f"sadeghi_{row['sadeghi_selected']}_{scale}"], row[f"bahrami_{scale}"]) for row in rows
    ]
    unbeaten = [not any(n > nu and f < friction for n, f in points) for nu, friction in points]
    assert [row["pareto"] for row in rows] == unbeaten
    assert 1 < sum(unbeaten) < 60 and not failed["pareto"]
    front = table_of(sections, True, pareto=scale, front_only=True).rows
    assert [row["id"] for row in front] == [k for k, kept in enumerate(unbeaten) if kept]


def test_one_shape_at_two_sizes_is_on_the_front_twice():
    rows = table_of([TUBE, {**TUBE, "diameter": 0.37}], pareto="Dh").rows
    assert [row["pareto"] for row in rows] == [True, True]


@pytest.mark.parametrize(("sort", "order"), [("area", [2, 3, 1, 0]), ("-area", [1, 3, 2, 0])])
def test_sorting_puts_failures_last(sort, order):
    tubes = [{**TUBE, "diameter": diameter} for diameter in (-1, 3, 1, 2)]
    assert [row["id"] for row in table_of(tubes, True, sort=sort).rows] == order


def test_an_unknown_column_is_refused_with_a_suggestion():
    with pytest.raises(InputError, match="Nu_H1_Dh"):
        table_of([TUBE], sort="nu_h1_dh")


@pytest.mark.parametrize(
    ("kind", "load"),
    [
        ("csv", pd.read_csv),
        ("jsonl", lambda f: pd.read_json(f, lines=True)),
        ("xlsx", pd.read_excel),
    ],
)
def test_each_format_loads_into_pandas(kind, load):
    table = table_of([{"id": "µ", "section": TUBE}, {"id": "bad", "section": {"type": ["?"]}}])
    frame = load(io.BytesIO(b"".join(encode_table(table, kind))))
    assert [name.partition(" (")[0] for name in frame.columns] == table.columns
    assert list(frame["id"]) == ["µ", "bad"]
    assert frame["fRe_Dh"][0] == pytest.approx(16) and frame["error_code"][1] == "invalid_request"


def test_text_that_starts_like_a_formula_stays_text():
    requests = [{"id": text, "section": TUBE} for text in FORMULAS]
    sheet = openpyxl.load_workbook(
        io.BytesIO(b"".join(encode_table(table_of(requests, True), "xlsx")))
    ).active
    assert {cell.data_type for cell in sheet["A"]} == {"s"}
    assert [cell.value for cell in sheet["A"][1:6]] == FORMULAS[:5]
    frame = pd.read_csv(io.BytesIO(b"".join(encode_table(table_of(requests, True), "csv"))))
    assert list(frame["id"]) == [*(f"'{text}" for text in FORMULAS[:5]), "a\nb\ufffd"]
