"""`ductwise shapes`, and what to say when a shape or its sizes are not quite right."""

import difflib
from collections.abc import Collection
from typing import TYPE_CHECKING, Annotated

import typer

from ductwise.base.errors import InputError
from ductwise.geometry.shape import Shape
from ductwise.geometry.shapes import SHAPES
from ductwise.pictures.text import TextTable
from ductwise.service.cli.terminal import console, print_json

if TYPE_CHECKING:
    from ductwise.service.catalogue import ShapeType

# People also call these shapes by the words on the right.
_OTHER_NAMES = {
    "circle": "round tube pipe circular cylinder bore",
    "rectangle": "square box rect slot slit rectangular plates parallel_plates",
    "isosceles_triangle or right_triangle": "triangle triangular equilateral v_groove",
    "regular_polygon": "hexagon pentagon octagon hex",
    "circular_segment": "semicircle half_circle half_round segment",
    "circular_sector": "sector wedge quadrant",
    "annulus": "ring annular concentric eccentric",
    "ellipse or stadium": "oval",
    "stadium": "obround racetrack",
    "hyperellipse": "superellipse squircle",
    "rhombus": "diamond",
    "trapezoid": "trapezium koh",
    "isotropic_etch": "etch etched",
}


def shapes_command(
    shape: Annotated[str | None, typer.Argument(help="Describe this one in full.")] = None,
    as_json: Annotated[bool, typer.Option("--json", help="As the body of `/v1/shapes`.")] = False,
) -> None:
    """List the shapes with their sizes and wall names. Optional sizes are in brackets."""
    from ductwise.service.catalogue import shape_catalogue

    catalogue = shape_catalogue()
    if shape is not None:
        kind = shape_named(shape)
        if kind not in SHAPES:
            raise InputError("invalid_request", f"There is no shape {shape}. {nearest_shape(kind)}")
        chosen = [entry for entry in catalogue.shapes if entry.type == kind]
        catalogue = catalogue.model_copy(update={"shapes": chosen})
    if as_json:
        print_json(catalogue.model_dump_json(indent=2).encode())
    elif shape is None:
        _print_list(catalogue.shapes)
    else:
        _print_description(catalogue.shapes[0])


def _print_list(entries: list["ShapeType"]) -> None:
    rows = [(entry.type, " ".join(_usage(entry.type)), entry.walls) for entry in entries]
    output = console()
    output.print(TextTable("", ("Shape", "sizes", "walls"), rows).for_terminal())
    output.print("\n`ductwise shapes NAME` describes one. A size takes a unit, as in 200um.")


def _print_description(entry: "ShapeType") -> None:
    sizes = [(_option(name), size["description"]) for name, size in entry.sizes.items()]
    example = " ".join(
        f"{_option(name)} {str(value).replace(' ', '')}"
        for name, value in entry.example.items()
        if name != "type"
    )
    rest = [("walls", entry.walls), ("example", f"ductwise solve {entry.type} {example}")]
    output = console()
    output.print(f"{entry.type}: {entry.description}\n")
    output.print(TextTable("", (), [*sizes, *rest]).for_terminal())


def shape_named(text: str) -> str:
    """Return typed text spelled as a shape's type would be. It need not be one."""
    return text.lower().replace("-", "_")


def nearest_shape(name: str) -> str:
    """Return a sentence that leads to the shape that was probably meant."""
    meanings = {word: meant for meant, words in _OTHER_NAMES.items() for word in words.split()}
    meanings |= {kind: kind for kind in SHAPES}
    close = difflib.get_close_matches(name, meanings, n=1, cutoff=0.7)
    return f"Did you mean {meanings[close[0]]}?" if close else "`ductwise shapes` lists the shapes."


def check_sizes(kind: str, given: Collection[str]) -> None:
    """Refuse the sizes of another shape, and missing ones, in the words of the command line."""
    fields = SHAPES[kind].model_fields
    foreign = [name for name in given if name not in fields]
    if foreign:
        detail = f"{what_it_takes(kind)}, not {' or '.join(map(_option, foreign))}."
        raise InputError("invalid_request", detail + _hint_for_foreign_sizes(kind, given))
    missing = [name for name, field in fields.items() if field.is_required() and name not in given]
    if missing:
        detail = f"{what_it_takes(kind)}. Add {' and '.join(map(_option, missing))}."
        raise InputError("invalid_request", detail)


def _hint_for_foreign_sizes(kind: str, given: Collection[str]) -> str:
    """Return a sentence on what was probably meant by sizes that the shape lacks, or empty text."""
    fields = SHAPES[kind].model_fields
    has_diameter = any("diameter" in name for name in fields)
    if "radius" in given and "radius" not in fields and has_diameter:
        return " Give twice the radius."
    if "diameter" in given and "diameter" not in fields and "radius" in fields:
        return " Give half the diameter."
    suitable = [other for other, shape in SHAPES.items() if set(given) <= set(shape.model_fields)]
    return f" Did you mean {suitable[0]}?" if len(suitable) == 1 else ""


def what_it_takes(kind: str) -> str:
    """Return a sentence without its full stop, such as "A circle takes --diameter"."""
    return f"{'An' if kind[0] in 'aeiou' else 'A'} {kind} takes {', '.join(_usage(kind))}"


def _usage(kind: str) -> list[str]:
    """Return the flags of a shape's sizes, with the optional ones in brackets."""
    return [
        _option(name) if field.is_required() else f"[{_option(name)}]"
        for name, field in SHAPES[kind].model_fields.items()
        if name not in Shape.model_fields
    ]


def _option(name: str) -> str:
    return f"--{name.replace('_', '-')}"
