"""STEP solids, cut by Open CASCADE into exact curves. Its binding, OCP, is the extra `step`.

Open CASCADE holds the shape in mm. All that leaves this module is in the file's own unit.
"""

import codecs
import io
import math
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.text import decode
from ductwise.base.units import METRES
from ductwise.geometry.curves import Curve, Line, bezier
from ductwise.geometry.readers.formats.solids import cut_solid
from ductwise.geometry.readers.sketch import (
    LONGEST_SINGLE_ARC,
    NORMAL_ROW,
    ReaderOptions,
    Sketch,
    mapped_arc,
)

MAX_FACES = 5000
# This is ten times the distance, in mm, within which Open CASCADE takes two points for one.
SAME_POINT = 1e-6
# The triangles only find the axis and the features, so they may be coarse. These are their
# deflection as a fraction of an edge's size, and their angular deflection in radians.
_MESH_DEFLECTION = 0.02
_MESH_ANGLE = 0.4
# Open CASCADE keeps its settings and its messages in globals.
_ONE_AT_A_TIME = threading.Lock()


def read_step(data: bytes, options: ReaderOptions) -> Sketch:
    if find_spec("OCP") is None:
        detail = "STEP files need Open CASCADE. Install it with: pip install 'ductwise[step]'"
        raise InputError("unsupported_format", f"{detail}. Or export the section as DXF.")
    if b"\0" in data[:20]:
        data = decode(data).encode()  # Open CASCADE reads no UTF-16.
    if b"END-ISO-10303-21" not in data[-2000:]:
        raise ValueError("it is cut short")
    _check_face_count(data.count(b"ADVANCED_FACE"))
    with _ONE_AT_A_TIME:
        solid = _load(data)
        sketch = cut_solid(solid.triangles(), solid.cut, options.plane, solid.edges_in_plane)
    sketch.unit = solid.unit
    return sketch


def _check_face_count(count: int) -> None:
    if count > MAX_FACES:
        raise InputError("file_too_large", f"The solid has more than {MAX_FACES} faces.")


@dataclass(frozen=True)
class _StepSolid:
    """A shape of Open CASCADE, in mm. Its methods take and return lengths in `unit`."""

    shape: Any
    unit: str
    units_per_mm: float

    def triangles(self) -> np.ndarray:
        """Return coarse triangles that cover the surface, (count, 3 corners, 3)."""
        from OCP.BRep import BRep_Tool
        from OCP.BRepMesh import BRepMesh_IncrementalMesh
        from OCP.TopLoc import TopLoc_Location

        is_relative = True
        in_parallel = False
        BRepMesh_IncrementalMesh(
            self.shape, _MESH_DEFLECTION, is_relative, _MESH_ANGLE, in_parallel
        )
        triangles = [np.zeros((0, 3, 3))]
        for count, face in enumerate(_subshapes(self.shape, "Face"), 1):
            _check_face_count(count)
            location = TopLoc_Location()
            mesh = BRep_Tool.Triangulation_s(face, location)
            if mesh is not None:
                # Open CASCADE numbers nodes and triangles from 1.
                move = location.Transformation()
                nodes = [mesh.Node(k + 1).Transformed(move).Coord() for k in range(mesh.NbNodes())]
                corners = [mesh.Triangle(k + 1).Get() for k in range(mesh.NbTriangles())]
                triangles.append(np.array(nodes)[np.array(corners, int).reshape(-1, 3) - 1])
        return np.concatenate(triangles) * self.units_per_mm

    def cut(self, axes: np.ndarray, height: float) -> list[Curve]:
        """Return the curves in which a plane cuts the surface. This is a `Slicer`."""
        from OCP.BRepAlgoAPI import BRepAlgoAPI_Section
        from OCP.gp import gp_Dir, gp_Pln, gp_Pnt

        plane = gp_Pln(
            gp_Pnt(*(axes[NORMAL_ROW] * height / self.units_per_mm)), gp_Dir(*axes[NORMAL_ROW])
        )
        section = BRepAlgoAPI_Section(self.shape, plane, False)
        section.Approximation(True)
        section.Build()
        return self._in_plane(list(_subshapes(section.Shape(), "Edge")), axes)

    def edges_in_plane(self, axes: np.ndarray, height: float) -> list[Curve]:
        """Return the solid's own edges that lie in a plane. This is a `Slicer`."""
        from OCP.BRepAdaptor import BRepAdaptor_Curve

        edges: list[Any] = []
        for edge in _subshapes(self.shape, "Edge"):
            curve = BRepAdaptor_Curve(edge)
            samples = np.linspace(curve.FirstParameter(), curve.LastParameter(), 4)
            points = np.array([curve.Value(t).Coord() for t in samples])
            lies_in_plane = (
                abs(points @ axes[NORMAL_ROW] - height / self.units_per_mm).max() < SAME_POINT
            )
            # An edge is met once for each face that it bounds.
            if lies_in_plane and not any(map(edge.IsSame, edges)):
                edges.append(edge)
        return self._in_plane(edges, axes)

    def _in_plane(self, edges: list[Any], axes: np.ndarray) -> list[Curve]:
        to_plane = (axes[0] + 1j * axes[1]) * self.units_per_mm
        return [curve for edge in edges for curve in _edge_curves(edge, to_plane)]


def _load(data: bytes) -> _StepSolid:
    """Parse a file from memory, so that Open CASCADE can open no other that it refers to."""
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.Message import Message
    from OCP.STEPControl import STEPControl_Reader

    # Open CASCADE's complaints would otherwise be printed in the middle of an answer.
    messenger = Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    for printer in printers:
        messenger.RemovePrinter(printer)
    try:
        reader = STEPControl_Reader()
        stream = io.BytesIO(data.lstrip(codecs.BOM_UTF8))
        if reader.ReadStream("solid", stream) != IFSelect_RetDone:
            raise ValueError("Open CASCADE cannot parse it")
        # This makes the shape's coordinates millimetres, whatever the file's unit is.
        reader.SetSystemLengthUnit(1.0)
        if not reader.TransferRoots():
            detail = "The file holds no solid. Export an assembly's parts in the same file."
            raise InputError("empty_file", detail)
    finally:
        for printer in printers:
            messenger.AddPrinter(printer)
    # The section keeps the file's unit if it is one that a section can have, and else is in mm.
    mm_per_file_unit = reader.StepModel().LocalLengthUnit() * _file_unit_in_mm(reader)
    for unit, metres in METRES.items():
        if math.isclose(metres / METRES["mm"], mm_per_file_unit):
            return _StepSolid(reader.OneShape(), unit, units_per_mm=1 / mm_per_file_unit)
    return _StepSolid(reader.OneShape(), "mm", units_per_mm=1.0)


def _file_unit_in_mm(reader: Any) -> float:
    from OCP.STEPConstruct import STEPConstruct_UnitContext
    from OCP.StepData import StepData_Factors
    from OCP.StepGeom import StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx

    model = reader.StepModel()
    for number in range(1, model.NbEntities() + 1):
        entity = model.Value(number)
        if isinstance(entity, StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx):
            units = STEPConstruct_UnitContext()
            units.ComputeFactors(entity.GlobalUnitAssignedContext(), StepData_Factors())
            return float(units.LengthFactor())
    return 1.0


def _subshapes(shape: Any, kind: str) -> Iterator[Any]:
    """Yield a shape's parts of one kind, "Face" or "Edge"."""
    from OCP import TopAbs
    from OCP.TopExp import TopExp_Explorer
    from OCP.TopoDS import TopoDS

    # The name of the cast depends on the version of OCP.
    cast = getattr(TopoDS, f"{kind}_s", None) or getattr(TopoDS, kind)
    explorer = TopExp_Explorer(shape, getattr(TopAbs, f"TopAbs_{kind.upper()}"))
    while explorer.More():
        yield cast(explorer.Current())
        explorer.Next()


def _edge_curves(edge: Any, to_plane: np.ndarray) -> Iterator[Curve]:
    """Yield the exact curves of an edge. A point's product with `to_plane` is its x + iy."""
    from OCP.BRep import BRep_Tool
    from OCP.BRepAdaptor import BRepAdaptor_Curve
    from OCP.Geom import Geom_TrimmedCurve
    from OCP.GeomAbs import GeomAbs_Circle, GeomAbs_Ellipse, GeomAbs_Line
    from OCP.GeomConvert import GeomConvert, GeomConvert_BSplineCurveToBezierCurve

    if BRep_Tool.Degenerated_s(edge):
        return
    curve = BRepAdaptor_Curve(edge)
    first, last = curve.FirstParameter(), curve.LastParameter()

    def projected(point: Any) -> complex:
        return complex(np.array(point.Coord()) @ to_plane)

    def at(t: float) -> complex:
        return projected(curve.Value(t))

    if curve.GetType() == GeomAbs_Line:
        yield Line(at(first), at(last))
    elif curve.GetType() in (GeomAbs_Circle, GeomAbs_Ellipse):
        arc_count = 1 if last - first < LONGEST_SINGLE_ARC else 2
        for a, b in pairwise(np.linspace(first, last, arc_count + 1).tolist()):
            # The chord a quarter turn further on is the image of the chord turned by 90°.
            side = at(b + math.pi / 2) - at(a + math.pi / 2)
            yield from mapped_arc(at(a), at(b), side, b - a)
    else:
        trimmed = Geom_TrimmedCurve(BRep_Tool.Curve_s(edge, 0.0, 0.0), first, last)
        spans = GeomConvert_BSplineCurveToBezierCurve(GeomConvert.CurveToBSplineCurve_s(trimmed))
        for span in (spans.Arc(k + 1) for k in range(spans.NbArcs())):
            poles = range(1, span.NbPoles() + 1)
            start, *controls, end = (projected(span.Pole(k)) for k in poles)
            yield bezier(start, controls, end, [span.Weight(k) for k in poles])
