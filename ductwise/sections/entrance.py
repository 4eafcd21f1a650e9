"""The entrance: Nu along the channel, and the friction of a velocity that develops."""

import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from ductwise.base.inputs import Input, NotBoolean
from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice, pass_on
from ductwise.pictures.digits import format_to_error
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable, evenly_spaced_rows
from ductwise.sections.accuracy import Solver, describe_solver, warn_if_not_converged
from ductwise.sections.arguments import (
    FieldValues,
    SectionLike,
    WallNames,
    analysis,
    request_from,
)
from ductwise.sections.duct import DuctRequest, prepare
from ductwise.sections.request import listed
from ductwise.sections.slip import Slip, SlipLengths
from ductwise.sections.summary import Geometry

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ductwise.fem.problems.entrance import NusseltCurves

# The relative errors to reach when the velocity arrives developed, and when it develops too.
TOLERANCE = 1e-3
DEVELOPING_TOLERANCE = 1e-2
MAX_POINTS = 10_000
# A short report shows this many positions.
SHORT_TABLE_ROWS = 7
# An answer's `method` is one of these two.
DEVELOPED_METHOD = "Solved under the fully developed velocity."
DEVELOPING_METHOD = (
    "Marched from a uniform velocity. The cross flow is taken as irrotational: exact in a tube or "
    "a concentric annulus, and elsewhere a model, whose few percent are not in `error`."
)

_AxialPosition = Annotated[float, Field(ge=1e-8, le=1e9), NotBoolean]


class Developing(Input):
    """The velocity is uniform at the inlet, and develops together with the temperature."""

    prandtl: Annotated[float, Field(ge=1e-3, le=1e5), NotBoolean] = Field(
        description="Prandtl number of the fluid, from 0.001 to 100,000."
    )


class EntranceRequest(DuctRequest):
    """A uniform inlet temperature, constant properties and no axial conduction."""

    developing: Developing | None = Field(
        default=None,
        description="Start from a uniform velocity. Without it the velocity arrives developed.",
    )
    x_star: Annotated[list[_AxialPosition], BeforeValidator(listed)] | None = Field(
        default=None,
        min_length=1,
        max_length=MAX_POINTS,
        description="Positions x/(Dh·Re·Pr), in any order. By default 61 from 1e-6 to 1.",
    )


class EntranceCurve(Output):
    """Nu on Dh, one value for each `x_star`."""

    local: list[float] = Field(description="Nu at that position.")
    mean: list[float] = Field(description="Length average of the local Nu from the inlet.")
    fully_developed: float = Field(description="Nu far downstream.")
    entrance_length: float = Field(
        description="The x* at which the local Nu has fallen to 1.05 times `fully_developed`."
    )
    error: float = Field(description="Estimated relative error of the least accurate value.")


class HeatInputCurve(EntranceCurve):
    """Nu on Dh under a given heat input, one value for each `x_star`."""

    mean_by_temperature: list[float] = Field(
        description="Nu of the length-averaged wall-to-bulk difference, as experiments report it."
    )


class EntranceFriction(Output):
    """The pressure drop behind a uniform inlet velocity, one value for each `x_star`."""

    x_plus: list[float] = Field(description="The positions x/(Dh·Re), which are Pr·x*.")
    apparent_fRe: list[float] = Field(
        description="Fanning's fRe on Dh of the whole pressure drop from the inlet."
    )
    fully_developed: float = Field(description="fRe far downstream.")
    k_infinity: float = Field(description="What the whole entrance adds to the drop, over ρū²/2.")
    entrance_length: float = Field(
        description="The x⁺ at which the peak velocity has reached 99% of its end value."
    )
    error: float = Field(
        description="Estimated relative error of the least accurate `apparent_fRe`, or of "
        "`k_infinity`. That of the model of the cross flow is not in it."
    )


class EntranceResult(Drawable):
    """Local and mean Nu for the three wall conditions."""

    geometry: Geometry = Field(description="The section's properties.")
    x_star: list[float] = Field(description="The positions x/(Dh·Re·Pr).")
    T: EntranceCurve = Field(description="Uniform temperature of the heated walls.")
    H1: HeatInputCurve = Field(
        description="Uniform heat per length, wall temperature uniform round the section: "
        'the "thin wall" of Lee, Garimella and Liu (2005).'
    )
    H2: HeatInputCurve = Field(description="Uniform heat flux on the heated walls.")
    friction: EntranceFriction | None = Field(description="Null without `developing`.")
    method: str = Field(description="What was solved, and what is a model.")
    slip: SlipLengths | None = Field(description="The slip that was applied, if any.")
    solver: Solver = Field(description="Convergence to 1e-3, or 1e-2 with `developing`; and cost.")
    warnings: list[Notice] = Field(
        default_factory=list, description="What to know about this answer."
    )

    def _draw(self) -> "Figure":
        from ductwise.pictures.along import draw_entrance

        curves = {name: (curve.local, curve.mean) for name, curve in self._curves().items()}
        return draw_entrance(
            self.x_star, curves, self.friction.apparent_fRe if self.friction else None
        )

    def _curves(self) -> dict[str, EntranceCurve]:
        return {"T": self.T, "H1": self.H1, "H2": self.H2}

    def _tables(self, full: bool) -> Iterator[TextTable]:
        count = len(self.x_star)
        shown = range(count) if full else evenly_spaced_rows(count, SHORT_TABLE_ROWS)
        yield self.geometry.table(full)
        yield self._nusselt_table(shown)
        yield self._developed_table()
        if self.friction:
            yield from _friction_tables(self.friction, shown)
            yield TextTable("Method", (), [(self.method,)])
        yield TextTable("Slip, over Dh", (), list(self.slip or ()))

    def _nusselt_table(self, shown: Sequence[int]) -> TextTable:
        """Return the local and mean Nu at the positions whose indices are `shown`."""
        title = "Nu on Dh"
        if len(shown) < len(self.x_star):
            title += f", at {len(shown)} of {len(self.x_star)} positions"
        columns = {"x*": [f"{self.x_star[k]:.4g}" for k in shown]}
        for name, curve in self._curves().items():
            columns[f"{name} local"] = [format_to_error(curve.local[k], curve.error) for k in shown]
            columns[f"{name} mean"] = [format_to_error(curve.mean[k], curve.error) for k in shown]
        return TextTable(title, tuple(columns), list(zip(*columns.values(), strict=True)))

    def _developed_table(self) -> TextTable:
        """Return the fully developed Nu and the entrance length of each wall condition."""
        rows = [
            (
                name,
                format_to_error(curve.fully_developed, curve.error),
                f"{curve.entrance_length:.3g}",
                f"{curve.error:.0e}",
            )
            for name, curve in self._curves().items()
        ]
        return TextTable("", ("Condition", "fully developed", "entrance length x*", "error"), rows)


def _friction_tables(friction: EntranceFriction, shown: Sequence[int]) -> Iterator[TextTable]:
    """Yield the apparent fRe at the positions whose indices are `shown`, and then its limits."""
    apparent = [
        (f"{friction.x_plus[k]:.4g}", format_to_error(friction.apparent_fRe[k], friction.error))
        for k in shown
    ]
    yield TextTable("Friction on Dh", ("x⁺", "apparent fRe"), apparent)
    limits = (
        format_to_error(friction.fully_developed, error=1e-4),
        f"{friction.k_infinity:.3g}",
        f"{friction.entrance_length:.3g}",
        f"{friction.error:.0e}",
    )
    yield TextTable("", ("fully developed fRe", "K∞", "entrance length x⁺", "error"), [limits])


@analysis
def entrance(
    section: SectionLike | EntranceRequest,
    *,
    adiabatic: WallNames = (),
    slip: Slip | FieldValues | None = None,
    x_star: Sequence[float] | NDArray[Any] | None = None,
    developing: Developing | FieldValues | None = None,
) -> EntranceResult:
    """Local and mean Nu in the entrance, for the T, H1 and H2 wall conditions.

    Solves u·∂θ/∂x* = Dh²·∇²θ from a uniform inlet temperature, with x* = x/(Dh·Re·Pr). With
    `developing` it marches u·∂u/∂x⁺ + v·∇u = G + ∇²u too, where x⁺ = Pr·x*, G is the pressure
    gradient, and the cross flow v, which also carries heat, follows from continuity.

    Parameters
    ----------
    section
        A shape of `ductwise.shapes` or its dict, a Shapely polygon, the path of a drawing, or the
        result of `read_section`. Or a whole `EntranceRequest`, whose fields the keywords override.
    adiabatic
        Names of the unheated walls, or one name. They still hold the fluid by friction.
    slip
        First-order slip: `slip_length` and `jump_length` as fractions of Dh, or `knudsen`.
    x_star
        Up to 10,000 positions x/(Dh·Re·Pr), from 1e-8 up; by default 61 from 1e-6 to 1, [-].
    developing
        `{"prandtl": 5}` starts from a uniform velocity, in a fluid of this Prandtl number.

    Returns
    -------
    EntranceResult
        `T`, `H1` and `H2` each hold Nu on Dh at every position, to 1e-3, and the entrance length.
        With `developing` they are good to 1%, and `friction` holds the apparent fRe and K∞.

    Notes
    -----
    Properties are constant. Diffusion along the channel is left out, which holds for Re·Pr above
    about 100, and with `developing` for Re above a few hundred. The cross flow is taken as
    irrotational. That is exact in a tube and a concentric annulus; elsewhere it is a model, good to
    a few percent, whose error is not in `error`.

    References
    ----------
    Shah and London (1978); Lee, Garimella and Liu (2005) for H1, their "thin wall".

    Examples
    --------
    >>> tube = entrance({"type": "circle", "diameter": 1}, x_star=[0.01])
    >>> round(tube.T.local[0], 2)
    4.92
    >>> bore = {"type": "circle", "diameter": 1}
    >>> air = entrance(bore, x_star=[0.01], developing={"prandtl": 0.7})
    >>> round(air.friction.k_infinity, 2)
    1.25
    """
    from ductwise.fem.adaptive.developing import solve_developing
    from ductwise.fem.adaptive.entrance import solve_entrance

    started = time.perf_counter()
    request = request_from(EntranceRequest, locals())
    prepared = prepare(request)
    pass_on(prepared.notices)
    x_star = request.x_star or np.logspace(-6, 0, 61).tolist()
    if request.developing:
        tolerance = DEVELOPING_TOLERANCE
        prandtl = request.developing.prandtl
        solution, marched = solve_developing(prepared.duct, np.array(x_star), prandtl, tolerance)
        friction = EntranceFriction(
            x_plus=[prandtl * x for x in x_star],
            apparent_fRe=marched.apparent.tolist(),
            fully_developed=marched.developed,
            k_infinity=marched.k_infinity,
            entrance_length=marched.entrance_length,
            error=solution.errors["friction"],
        )
    else:
        tolerance = TOLERANCE
        solution = solve_entrance(prepared.duct, np.array(x_star), tolerance)
        friction = None
    error = max(solution.errors.values())
    warn_if_not_converged(error, tolerance)
    return EntranceResult(
        geometry=prepared.geometry,
        x_star=x_star,
        T=_entrance_curve(solution.curves["T"], solution.errors["T"]),
        H1=_heat_input_curve(solution.curves["H1"], solution.errors["H1"]),
        H2=_heat_input_curve(solution.curves["H2"], solution.errors["H2"]),
        friction=friction,
        method=DEVELOPING_METHOD if request.developing else DEVELOPED_METHOD,
        slip=prepared.slip,
        solver=describe_solver(solution.space, error, tolerance, started),
    )


def _entrance_curve(curves: "NusseltCurves", error: float) -> EntranceCurve:
    return EntranceCurve(
        local=curves.local.tolist(),
        mean=curves.mean.tolist(),
        fully_developed=curves.developed,
        entrance_length=curves.entrance_length,
        error=error,
    )


def _heat_input_curve(curves: "NusseltCurves", error: float) -> HeatInputCurve:
    return HeatInputCurve(
        **dict(_entrance_curve(curves, error)),
        mean_by_temperature=curves.mean_by_temperature.tolist(),
    )
