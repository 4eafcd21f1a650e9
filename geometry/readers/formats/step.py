"""STEP solids, cut by Open CASCADE into exact curves. The binding comes with the extra `step`."""

import io
import math
import threading
from collections.abc import Iterator
from functools import partial
from importlib.util import find_spec
from itertools import pairwise
from typing import Any

import numpy as np

from ductwise.base.errors import InputError
from ductwise.base.text import decode
from ductwise.base.units import METRES
from ductwise.geometry.curves import Curve, Line, bezier
from ductwise.geometry.readers.formats.solids import cut_solid
from ductwise.geometry.readers.sketch import ReaderOptions, Sketch, mapped_arc

MAX_FACES = 5000
# In mm: ten times the distance within which Open CASCADE takes two points for one.
SAME_POINT = 1e-6
# Open CASCADE keeps its settings and its messages in globals.
_ONE_AT_A_TIME = threading.Lock()


def read_step(data: bytes, asked: ReaderOptions) -> Sketch:
    if find_spec("OCP") is None:
        detail = "STEP files need Open CASCADE. Install it with: pip install 'ductwise[step]'"
        raise InputError("unsupported_format", f"{detail}. Or export the section as DXF.")
    data = decode(data).encode() if b"\0" in data[:20] else data
    if b"END-ISO-10303-21" not in data[-2000:]:
        raise ValueError("it is cut short")
    if data.count(b"ADVANCED_FACE") > MAX_FACES:
        raise InputError("file_too_large", f"The solid has more than {MAX_FACES} faces.")
    with _ONE_AT_A_TIME:
        sketch = Sketch()
        shape, per_millimetre = _load(data, sketch)
        triangles = _triangles(shape) * per_millimetre
        slicer, end_face = (partial(way, shape, per_millimetre) for way in (_slice, _edges_in))
        return cut_solid(triangles, slicer, asked.plane, sketch, end_face)


def _load(data: bytes, sketch: Sketch) -> tuple[Any, float]:
    """The shape in mm, and the file's units in one mm. This reader opens no other file."""
    from OCP.IFSelect import IFSelect_RetDone
    from OCP.Message import Message
    from OCP.STEPControl import STEPControl_Reader

    messenger = Message.DefaultMessenger_s()
    printers = list(messenger.Printers())
    for printer in printers:  # or its complaints would be printed in the middle of an answer
        messenger.RemovePrinter(printer)
    try:
        reader = STEPControl_Reader()
        if reader.ReadStream("solid", io.BytesIO(data.lstrip(b"\xef\xbb\xbf"))) != IFSelect_RetDone:
            raise ValueError("Open CASCADE cannot parse it")
        reader.SetSystemLengthUnit(1.0)
        if not reader.TransferRoots():
            detail = "The file holds no solid. Export an assembly's parts in the same file."
            raise InputError("empty_file", detail)
    finally:
        for printer in printers:
            messenger.AddPrinter(printer)
    millimetres = reader.StepModel().LocalLengthUnit() * _file_unit(reader)
    known = [u for u, metres in METRES.items() if math.isclose(1e3 * metres, millimetres)]
    sketch.unit = known[0] if known else "mm"
    return reader.OneShape(), 1 / millimetres if known else 1.0


def _file_unit(reader: Any) -> float:
    """In mm."""
    from OCP.STEPConstruct import STEPConstruct_UnitContext
    from OCP.StepData import StepData_Factors
    from OCP.StepGeom import (
        StepGeom_GeomRepContextAndGlobUnitAssCtxAndGlobUncertaintyAssCtx as Context,
    )

    model = reader.StepModel()
    for number in range(1, model.NbEntities() + 1):
        if isinstance(entity := model.Value(number), Context):
            units = STEPConstruct_UnitContext()
            units.ComputeFactors(entity.GlobalUnitAssignedContext(), StepData_Factors())
            return float(units.LengthFactor())
    return 1.0


def _parts(shape: Any, kind: str) -> Iterator[Any]:
    from OCP import TopAbs
    from OCP.TopExp import TopExp_Explorer
    from OCP.TopoDS import TopoDS

    cast = getattr(TopoDS, f"{kind}_s", None) or getattr(TopoDS, kind)
    explorer = TopExp_Explorer(shape, getattr(TopAbs, f"TopAbs_{kind.upper()}"))
    while explorer.More():
        yield cast(explorer.Current())
        explorer.Next()


def _triangles(shape: Any) -> np.ndarray:
    from OCP.BRep import BRep_Tool
    from OCP.BRepMesh import BRepMesh_IncrementalMesh
    from OCP.TopLoc import TopLoc_Location

    BRepMesh_IncrementalMesh(shape, 0.02, True, 0.4, False)
    found = [np.zeros((0, 3, 3))]
    for count, face in enumerate(_parts(shape, "Face")):
        if count == MAX_FACES:
            raise InputError("file_too_large", f"The solid has more than {MAX_FACES} faces.")
        place = TopLoc_Location()
        if (mesh := BRep_Tool.Triangulation_s(face, place)) is not None:
            move = place.Transformation()
            nodes = [mesh.Node(k + 1).Transformed(move).Coord() for k in range(mesh.NbNodes())]
            corners = [mesh.Triangle(k + 1).Get() for k in range(mesh.NbTriangles())]
            found.append(np.array(nodes)[np.array(corners, int).reshape(-1, 3) - 1])
    return np.concatenate(found)


def _slice(shape: Any, per_millimetre: float, axes: np.ndarray, height: float) -> list[Curve]:
    from OCP.BRepAlgoAPI import BRepAlgoAPI_Section
    from OCP.gp import gp_Dir, gp_Pln, gp_Pnt

    plane = gp_Pln(gp_Pnt(*(axes[2] * height / per_millimetre)), gp_Dir(*axes[2]))
    section = BRepAlgoAPI_Section(shape, plane, False)
    section.Approximation(True)
    section.Build()
    to_plane = (axes[0] + 1j * axes[1]) * per_millimetre
    return [curve for edge in _parts(section.Shape(), "Edge") for curve in _curves(edge, to_plane)]


def _edges_in(shape: Any, per_millimetre: float, axes: np.ndarray, height: float) -> list[Curve]:
    """The solid's own edges that lie in a plane."""
    from OCP.BRepAdaptor import BRepAdaptor_Curve

    def lies_in(edge: Any) -> bool:
        curve = BRepAdaptor_Curve(edge)
        steps = np.linspace(curve.FirstParameter(), curve.LastParameter(), 4)
        points = np.array([curve.Value(t).Coord() for t in steps])
        return bool(abs(points @ axes[2] - height / per_millimetre).max() < SAME_POINT)

    to_plane = (axes[0] + 1j * axes[1]) * per_millimetre
    edges: list[Any] = []
    for edge in filter(lies_in, _parts(shape, "Edge")):
        edges += [] if any(map(edge.IsSame, edges)) else [edge]
    return [curve for edge in edges for curve in _curves(edge, to_plane)]


def _curves(edge: Any, to_plane: np.ndarray) -> Iterator[Curve]:
    from OCP.BRep import BRep_Tool
    from OCP.BRepAdaptor import BRepAdaptor_Curve
    from OCP.Geom import Geom_TrimmedCurve
    from OCP.GeomAbs import GeomAbs_Circle, GeomAbs_Ellipse, GeomAbs_Line
    from OCP.GeomConvert import GeomConvert, GeomConvert_BSplineCurveToBezierCurve

    def flat(point: Any) -> complex:
        return complex(np.array(point.Coord()) @ to_plane)

    if BRep_Tool.Degenerated_s(edge):
        return
    curve = BRepAdaptor_Curve(edge)
    first, last, kind = curve.FirstParameter(), curve.LastParameter(), curve.GetType()
    if kind == GeomAbs_Line:
        yield Line(flat(curve.Value(first)), flat(curve.Value(last)))
    elif kind in (GeomAbs_Circle, GeomAbs_Ellipse):
        stops = np.linspace(first, last, 2 if last - first < 5 else 3).tolist()
        for a, b in pairwise(stops):
            start, end, *turned = (
                flat(curve.Value(t)) for t in (a, b, a + math.pi / 2, b + math.pi / 2)
            )
            yield from mapped_arc(start, end, turned[1] - turned[0], b - a)
    else:
        whole = Geom_TrimmedCurve(BRep_Tool.Curve_s(edge, 0.0, 0.0), first, last)
        spans = GeomConvert_BSplineCurveToBezierCurve(GeomConvert.CurveToBSplineCurve_s(whole))
        for span in (spans.Arc(k + 1) for k in range(spans.NbArcs())):
            numbers = range(1, span.NbPoles() + 1)
            start, *controls, end = (flat(span.Pole(k)) for k in numbers)
            yield bezier(start, controls, end, [span.Weight(k) for k in numbers])
