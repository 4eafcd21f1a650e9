"""The entrance: Nu along the channel, and the friction of a velocity that develops."""

import time
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import BeforeValidator, Field

from ductwise.base.inputs import Input, NotBoolean
from ductwise.base.outputs import Output
from ductwise.base.warnings import Notice
from ductwise.pictures.digits import supported
from ductwise.pictures.figures import Drawable
from ductwise.pictures.text import TextTable, spread
from ductwise.sections.accuracy import Solver, report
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

TOLERANCE, DEVELOPING_TOLERANCE = 1e-3, 1e-2
MAX_POINTS = 10_000
MARCHED = (
    "Marched from a uniform velocity. The cross flow is taken as irrotational: exact in a tube or "
    "a concentric annulus, and elsewhere a model, whose few percent are not in `error`."
)

Position = Annotated[float, Field(ge=1e-8, le=1e9), NotBoolean]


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
    x_star: Annotated[list[Position], BeforeValidator(listed)] | None = Field(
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
    warnings: list[Notice] = Field(description="What to know about this answer.")

    def _draw(self) -> "Figure":
        from ductwise.pictures.along import draw_entrance

        curves = {name: (curve.local, curve.mean) for name, curve in self._curves().items()}
        return draw_entrance(
            self.x_star, curves, self.friction.apparent_fRe if self.friction else None
        )

    def _curves(self) -> dict[str, EntranceCurve]:
        return {"T": self.T, "H1": self.H1, "H2": self.H2}

    def _tables(self, full: bool) -> Iterator[TextTable]:
        yield self.geometry.table(full)
        curves, count = self._curves(), len(self.x_star)
        columns = {
            f"{name} {kind}": (values, curve.error)
            for name, curve in curves.items()
            for kind, values in (("local", curve.local), ("mean", curve.mean))
        }
        shown = range(count) if full else spread(count, 7)
        yield TextTable(
            "Nu on Dh" + (f", at {len(shown)} of {count} positions" if len(shown) < count else ""),
            ("x*", *columns),
            [
                (f"{self.x_star[k]:.4g}", *(supported(v[k], e) for v, e in columns.values()))
                for k in shown
            ],
        )
        rows = [
            (
                name,
                supported(c.fully_developed, c.error),
                f"{c.entrance_length:.3g}",
                f"{c.error:.0e}",
            )
            for name, c in curves.items()
        ]
        yield TextTable("", ("Condition", "fully developed", "entrance length x*", "error"), rows)
        if friction := self.friction:
            pairs = [(friction.x_plus[k], friction.apparent_fRe[k]) for k in shown]
            apparent = [(f"{x:.4g}", supported(value, friction.error)) for x, value in pairs]
            yield TextTable("Friction on Dh", ("x⁺", "apparent fRe"), apparent)
            ends = (supported(friction.fully_developed, 1e-4), f"{friction.k_infinity:.3g}")
            row = (*ends, f"{friction.entrance_length:.3g}", f"{friction.error:.0e}")
            yield TextTable("", ("fully developed fRe", "K∞", "entrance length x⁺", "error"), [row])
            yield TextTable("Method", (), [(self.method,)])
        yield TextTable("Slip, over Dh", (), list(self.slip or ()))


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
    x_star = request.x_star or np.logspace(-6, 0, 61).tolist()
    friction, tolerance, method = None, TOLERANCE, "Solved under the fully developed velocity."
    if request.developing:
        prandtl, tolerance, method = request.developing.prandtl, DEVELOPING_TOLERANCE, MARCHED
        solution, found = solve_developing(prepared.duct, np.array(x_star), prandtl, tolerance)
        friction = EntranceFriction(
            x_plus=[prandtl * x for x in x_star],
            apparent_fRe=found.apparent.tolist(),
            fully_developed=found.developed,
            k_infinity=found.loss,
            entrance_length=found.entrance_length,
            error=solution.errors["friction"],
        )
    else:
        solution = solve_entrance(prepared.duct, np.array(x_star), tolerance)
    curves, errors = solution.curves, solution.errors

    def heat_input(name: str) -> HeatInputCurve:
        by_temperature = curves[name].mean_by_temperature.tolist()
        return HeatInputCurve(
            **_fields(curves[name], errors[name]), mean_by_temperature=by_temperature
        )

    return EntranceResult(
        geometry=prepared.geometry,
        x_star=x_star,
        T=EntranceCurve(**_fields(curves["T"], errors["T"])),
        H1=heat_input("H1"),
        H2=heat_input("H2"),
        friction=friction,
        method=method,
        slip=prepared.slip,
        solver=report(solution.space, max(errors.values()), tolerance, started, prepared.notices),
        warnings=prepared.notices,
    )


def _fields(curves: "NusseltCurves", error: float) -> dict[str, Any]:
    return {
        "local": curves.local.tolist(),
        "mean": curves.mean.tolist(),
        "fully_developed": curves.developed,
        "entrance_length": curves.entrance_length,
        "error": error,
    }
