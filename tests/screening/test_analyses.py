"""Tables and sweeps of channels, heat sinks and entrance regions."""

import json
import math

import pytest

import ductwise
from ductwise.studies.screening.analyses import SCREENED_ANALYSES
from ductwise.studies.screening.evaluation import solve_chunk
from ductwise.studies.screening.flat import flat_row, input_columns, result_names
from ductwise.studies.screening.picture import draw_screening
from ductwise.studies.screening.ranking import Ranking, drawn_rows, tabulate
from ductwise.studies.screening.settings import defaults_from
from ductwise.studies.screening.sources import SourceOptions, open_source
from tests.service.running import wait_for

LIQUID = {"density": 1000, "viscosity": 1e-3, "conductivity": 0.6, "specific_heat": 4000}
TUBE = {"section": {"type": "circle", "diameter": 1, "unit": "mm"}, "length": 1, "fluid": LIQUID}
TUBE |= {"inlet_temperature": 300, "power": 2}
SINK = {
    "section": {"type": "rectangle", "unit": "mm", "width": 0.5, "height": 1},
    "solid": {"fin": 5e-4, "base": 1e-3, "conductivity": 390},
    "footprint": {"width": 0.01, "length": 0.01},
    **{"fluid": LIQUID, "inlet_temperature": 300, "power": 50, "count": 8},
}


def rows_of(items, analysis, defaults=None, **ranking):
    listed = list(open_source(items, None, defaults or {}, SourceOptions(analysis=analysis)).items)
    solved = [solve_chunk([numbered], False).rows[0].json for numbered in enumerate(listed)]
    records = zip(listed, solved, strict=True)
    return list(tabulate(records, input_columns(listed), False, Ranking(**ranking), analysis).rows)


def test_a_table_of_channels_is_read_in_its_units(tmp_path):
    (path := tmp_path / "tubes.csv").write_text(
        "id,type,diameter (mm),Length (cm),flow (mL/min),T_in (°C),power (W)\n"
        "a,circle,1,100,6,20,2\nb,circle,1,100,,20,2"
    )
    shared = defaults_from([f"fluid.{name}={value}" for name, value in LIQUID.items()], "channel")
    good, bad = rows_of(path, "channel", shared)
    # Hagen and Poiseuille's 128·μ·L·Q/(π·D⁴), and the energy balance.
    assert good["pressure_drop.developed"] == pytest.approx(128e-10 / (math.pi * 1e-12), rel=1e-4)
    assert good["outlet_temperature"] == pytest.approx(293.15 + 2 / (1e-4 * 4000), abs=0.01)
    assert "give exactly one of" in bad["error"]


def test_the_front_holds_the_channels_that_no_other_beats():
    tubes = TUBE["section"] | {"diameter": [1, 2]}
    sweep = TUBE | {"mass_flow": [1e-4, 2e-4, 4e-4], "section": tubes}
    rows = rows_of({"sweep": sweep}, "channel", pareto="resistance")
    points = [(row["thermal_resistance"], row["pumping_power"]) for row in rows]
    unbeaten = [not any(r < own and p < power for r, p in points) for own, power in points]
    assert [row["pareto"] for row in rows] == unbeaten and not all(unbeaten)
    figure = draw_screening(drawn_rows(rows), Ranking(pareto="resistance"))
    assert len(figure.axes[0].lines[1].get_xdata()) == sum(unbeaten)


def test_a_swept_heat_sink_is_the_one_that_heat_sink_rates():
    curve = [[0, 2e3], [2e-5, 0]]
    (row,) = rows_of({"sweep": SINK | {"pump_curve": curve, "power": [50]}}, "heat_sink")
    alone = ductwise.heat_sink(**SINK, pump_curve=curve)
    assert row["thermal_resistance.total"] == pytest.approx(alone.thermal_resistance.total)
    assert (row["count"], row["solid.fin"]) == (8, 5e-4)


def test_a_fault_that_all_rows_share_is_refused_though_a_swept_name_starts_like_it():
    sweep = {"section": {"type": "regular_polygon", "sides": [3, 4]}}
    with pytest.raises(ductwise.InputError, match=r"sweep: section\.side: this field is required"):
        rows_of({"sweep": sweep}, "solve")


def test_conjugate_and_entrance_rows():
    wall = {"type": "tube", "outer_diameter": 2e-3, "conductivity": 15}
    (row,) = rows_of([TUBE | {"mass_flow": 1e-4, "solid": wall}], "conjugate")
    assert row["pumping_power"] == pytest.approx(row["pressure_drop"] * 1e-7)
    (row,) = rows_of([{"section": TUBE["section"], "x_star": [0.01]}], "entrance")
    assert row["T.local"] == pytest.approx(4.916, rel=2e-3)  # Shah and London (1978)


@pytest.mark.parametrize("pressure", [{}, {"outlet_pressure": "2e5"}, {"inlet_pressure": 3e5}])
def test_a_conjugate_row_of_a_gas_has_the_pumping_power_of_channel(pressure):
    request = TUBE | pressure | {"fluid": "air", "power": 0.02, "pressure_drop": 4e4}
    request["section"] = TUBE["section"] | {"diameter": 0.3}
    request["solid"] = {"outer_diameter": 1e-3, "conductivity": 15}
    (row,) = rows_of([request], "conjugate")
    rating = ductwise.channel(**request, inlet_velocity="developed")
    assert row["pumping_power"] == pytest.approx(rating.pumping_power, rel=1e-6)


def test_a_conjugate_row_stored_without_pumping_power_still_shows_it():
    # Release 1.1.0 stored conjugate answers without the field. Here V = 1e-7 m³/s.
    request = TUBE | {"mass_flow": 1e-4, "solid": {"outer_diameter": 2e-3, "conductivity": 15}}
    (item,) = open_source([request], None, {}, SourceOptions(analysis="conjugate")).items
    stored = ductwise.conjugate(**request).model_dump(mode="json", exclude={"pumping_power"})
    row = flat_row(item, json.dumps({"id": "0", "result": stored}).encode(), "H1")
    assert row["pumping_power"] == pytest.approx(row["pressure_drop"] * 1e-7)
    assert ductwise.ConjugateResult.model_validate(stored).pumping_power is None


@pytest.mark.parametrize("name", SCREENED_ANALYSES)
def test_every_leading_column_exists(name):
    columns = tabulate([], ["id"], False, Ranking(), name).columns
    analysis = SCREENED_ANALYSES[name]
    named = {*analysis.screening.leading_columns, *(analysis.front or ())}
    assert named <= set(result_names(analysis)) <= set(columns)


def test_batches_and_jobs_take_an_analysis_wherever_it_stands(service):
    items = [TUBE | {"reynolds": 100}, {"section": TUBE["section"]}]
    body = json.dumps({"items": items, "analysis": "channel"})
    batch = service.client.post("/v1/batch", content=body).json()["results"]
    assert batch[0]["result"]["friction_factor"] == pytest.approx(0.16) and "error" in batch[1]
    sweep = {"analysis": "channel", "sweep": TUBE | {"reynolds": [100, 200]}}
    for content in (body, json.dumps(sweep)):
        job = service.client.post("/v1/jobs", content=content).headers["location"]
        wait_for(lambda job=job: service.client.get(job).json()["state"] == "finished")
        first = service.client.get(f"{job}/results?flat=true").text.splitlines()[0]
        assert json.loads(first)["friction_factor"] == pytest.approx(0.16)
        service.client.delete(job)
    refused = service.client.post("/v1/batch", json=sweep | {"models_only": True})
    assert "models_only applies to solve" in refused.json()["detail"]
