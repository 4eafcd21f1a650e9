"""Dotted paths into requests and answers."""

import pytest

from ductwise.base.field_paths import parse_path, path_text, value_at, value_or_none, with_value

REQUEST = {"section": {"points": [[0, 0], [1, 2]]}, "slip": None, "fluid": "water"}


def test_both_ways_to_write_an_index_give_one_path():
    path = parse_path("section.points.1.0")
    assert path == ("section", "points", 1, 0) == parse_path("section.points[1][0]")
    assert path_text(path) == "section.points[1][0]"
    assert value_at(REQUEST, path) == 1


@pytest.mark.parametrize("text", ["section..[", "section.points[2]", "section[0]", "fluid.name"])
def test_a_path_that_leads_nowhere_is_told_apart_from_a_null(text):
    with pytest.raises(LookupError):
        value_at(REQUEST, parse_path(text))
    assert value_or_none(REQUEST, parse_path(text)) is None
    assert value_at(REQUEST, parse_path("slip.knudsen")) is None


def test_setting_a_value_changes_a_copy_and_adds_missing_objects():
    moved = with_value(REQUEST, parse_path("section.points[1][0]"), 5)
    assert moved["section"]["points"] == [[0, 0], [5, 2]]
    assert REQUEST["section"]["points"] == [[0, 0], [1, 2]]
    assert with_value(REQUEST, ("fluid", "density"), 3)["fluid"] == {"density": 3}
