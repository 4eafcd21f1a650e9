"""Solids that Open CASCADE writes, against sections worked out by hand."""

from math import cos, pi, radians, sin

import pytest

from ductwise.geometry.readers.formats import step
from ductwise.sections.importing import read_bytes
from tests.readers.drawings import assert_measures, codes, refusal_of

pytest.importorskip("OCP", reason="the extra `step` is not installed")

from OCP import BRepAlgoAPI, BRepBuilderAPI, BRepPrimAPI, gp
from OCP.BRepMesh import BRepMesh_IncrementalMesh
from OCP.Interface import Interface_Static
from OCP.STEPControl import STEPControl_AsIs, STEPControl_Writer
from OCP.StlAPI import StlAPI_Writer


def block(x, y, z, *sizes):
    return BRepPrimAPI.BRepPrimAPI_MakeBox(gp.gp_Pnt(x, y, z), *sizes).Shape()


def cylinder(start, direction, radius, length):
    axes = gp.gp_Ax2(gp.gp_Pnt(*start), gp.gp_Dir(*direction))
    return BRepPrimAPI.BRepPrimAPI_MakeCylinder(axes, radius, length).Shape()


def cut(shape, *tools):
    for tool in tools:
        shape = BRepAlgoAPI.BRepAlgoAPI_Cut(shape, tool).Shape()
    return shape


def turned(shape, axis, degrees):
    move = gp.gp_Trsf()
    move.SetRotation(gp.gp_Ax1(gp.gp_Pnt(1, 2, 3), gp.gp_Dir(*axis)), radians(degrees))
    return BRepBuilderAPI.BRepBuilderAPI_Transform(shape, move, True).Shape()


def extruded(*curves):
    wire = BRepBuilderAPI.BRepBuilderAPI_MakeWire()
    for curve in curves:
        wire.Add(BRepBuilderAPI.BRepBuilderAPI_MakeEdge(*curve).Edge())
    face = BRepBuilderAPI.BRepBuilderAPI_MakeFace(wire.Wire()).Face()
    return BRepPrimAPI.BRepPrimAPI_MakePrism(face, gp.gp_Vec(0, 0, 9)).Shape()


def arch():
    from OCP.Geom import Geom_BezierCurve

    try:
        from OCP.collections import Array1_gp_Pnt as Points
    except ImportError:
        from OCP.TColgp import TColgp_Array1OfPnt as Points
    poles = Points(1, 4)
    for k, (x, y) in enumerate([(0, 0), (0, 1), (1, 1), (1, 0)]):
        poles.SetValue(k + 1, gp.gp_Pnt(x, y, 0))
    return extruded([Geom_BezierCurve(poles)], [gp.gp_Pnt(1, 0, 0), gp.gp_Pnt(0, 0, 0)])


@pytest.fixture
def read(tmp_path):
    def read(shape, kind="step", file_unit="MM", **options):
        path = str(tmp_path / f"solid.{kind}")
        if kind == "step":
            STEPControl_Writer()  # the first writer sets up the settings
            Interface_Static.SetCVal_s("write.step.unit", file_unit)
            writer = STEPControl_Writer()
            writer.Transfer(shape, STEPControl_AsIs)
            writer.Write(path)
        else:
            BRepMesh_IncrementalMesh(shape, 0.01, False, 0.1)
            writer = StlAPI_Writer()
            writer.ASCIIMode = kind == "stl"
            writer.Write(shape, path)
            options.setdefault("unit", "mm")
        return read_bytes((tmp_path / f"solid.{kind}").read_bytes(), "solid", **options)

    return read


def ell():
    return cut(block(0, 0, 0, 4, 4, 1), block(2, 2, -1, 4, 4, 4))


def tube():
    return cut(block(0, 0, 0, 30, 6, 4), cylinder((-1, 3, 2), (1, 0, 0), 1, 40))


@pytest.mark.parametrize("kind", ["step", "stl", "binary"])
@pytest.mark.parametrize("degrees", [0, 37])
def test_a_short_prism_is_cut_across_its_own_axis(read, kind, degrees):
    result = read(turned(ell(), (1, 2, 0.5), degrees), kind)
    assert (result.geometry.area, result.geometry.perimeter) == pytest.approx((12, 16), rel=1e-5)
    assert len(result.section.points) == 6
    assert codes(result) == (["axis_assumed", "tilted_plane"] if degrees else ["axis_assumed"])


def test_curves_stay_exact(read):
    assert_measures(read(tube()), 24 - pi, 20 + 2 * pi, 1)
    assert_measures(read(tube(), inside=(3, 2)), pi, 2 * pi)
    assert_measures(read(extruded([gp.gp_Elips(gp.gp_Ax2(), 2, 1)])), 2 * pi)
    assert_measures(read(arch()), 0.6)
    assert_measures(read(cylinder((1, 1, 1), (1, 1, 1), 2, 1)), 4 * pi)


def test_an_stl_says_that_its_curves_are_facets(read):
    result = read(tube(), "binary", inside=(3, 2))
    assert (result.geometry.area, codes(result)) == (pytest.approx(pi, rel=2e-3), ["faceted"])


@pytest.mark.parametrize(("file_unit", "unit", "size"), [("INCH", "in", 25.4), ("M", "m", 1e3)])
def test_a_step_file_keeps_its_unit(read, file_unit, unit, size):
    result = read(tube(), file_unit=file_unit, inside=(3 / size, 2 / size))
    assert (result.section.unit, result.geometry.area) == (unit, pytest.approx(pi / size**2))


def test_a_plane_chooses_the_cut(read):
    slant = {"origin": [0, 0, 10], "normal": [sin(0.5), 0, cos(0.5)]}
    rod = cylinder((0, 0, 0), (0, 0, 1), 1, 20)
    assert_measures(read(rod, plane=slant), pi / cos(0.5))
    assert_measures(read(rod, plane="z=0"), pi)
    assert_measures(read(block(0, 0, 0, 1, 2, 30), plane="x"), 60)
    assert refusal_of(read, rod, plane="z=21").code == "plane_misses_solid"
    assert "axis_assumed" in codes(read(block(0, 0, 0, 4, 5, 6)))


@pytest.mark.parametrize("kind", ["step", "binary"])
def test_a_section_that_changes_is_remarked_on(read, kind):
    taper = BRepPrimAPI.BRepPrimAPI_MakeCone(1, 1.05, 40).Shape()
    assert "section_varies" in codes(read(taper, kind))
    stepped = cut(block(0, 0, 0, 2, 3, 20), block(-1, 2, 10, 4, 2, 20))
    assert "section changes" in read(stepped, kind).warnings[0].message
    tapped = cut(tube(), cylinder((11, 3, 2), (0, 0, 1), 0.3, 9))
    assert "section_varies" in codes(read(tapped, kind, inside=(3, 2)))
    notched = cut(tube(), block(3, 0, 0, 2, 1, 1))
    assert "section_varies" in codes(read(notched, kind))
    assert "section_varies" not in codes(read(notched, kind, inside=(3, 2)))


def test_without_the_extra_the_refusal_gives_the_command(monkeypatch):
    monkeypatch.setattr(step, "find_spec", lambda name: None)
    assert "pip install 'ductwise[step]'" in refusal_of(read_bytes, b"ISO-10303-21;", "a").detail


@pytest.mark.parametrize("kind", ["step", "stl", "binary"])
def test_a_solid_that_is_cut_short_is_refused(read, tmp_path, kind):
    read(ell(), kind)
    data = (tmp_path / f"solid.{kind}").read_bytes()[:-300]
    refusal = refusal_of(read_bytes, data, "a.step" if kind == "step" else "a.stl")
    assert (refusal.code, "cut short" in refusal.detail) == ("unreadable_file", True)
