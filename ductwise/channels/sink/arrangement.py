"""How the channels and the heat sources lie on the footprint, in m."""

import math
from dataclasses import dataclass

from ductwise.base.errors import InputError
from ductwise.base.units import METRES
from ductwise.base.warnings import warn
from ductwise.channels.sink.request import Extent, HeatSinkRequest, HeatSource
from ductwise.channels.solid import Plate
from ductwise.fem.plate.layout import ROUND_OFF, Patch, PlateLayout, Span

# A source must be at least this share of the footprint, in each direction.
SMALLEST_SOURCE = 1e-4
# A source may stand out over the footprint by this share of it, as rounded numbers do.
OVERHANG = 1e-6
# A margin narrower than this share of the pitch changes no digit, and would only cost some.
NARROWEST_MARGIN = 1e-5
MOST_CHANNELS = 1e9


@dataclass(frozen=True)
class SinkArrangement:
    """The row of channels, centred on the footprint, and the sources."""

    pitch: float
    count: float
    """The number of channels. It is a multiple of `passes`, except while an optimiser searches."""
    passes: int
    footprint: Extent
    sources: list[HeatSource]
    """Each has its `interface_resistance`."""
    has_full_margins: bool

    @property
    def power(self) -> float:
        return sum(source.power for source in self.sources)

    @property
    def channels_per_pass(self) -> float:
        return self.count / self.passes

    @property
    def margin_width(self) -> float:
        """The width of the metal on either side of the row."""
        width = (self.footprint.width - self.count * self.pitch) / 2
        return width if width > NARROWEST_MARGIN * self.pitch else 0.0

    def whole_counts(self) -> list[tuple[int, float]]:
        """Return the counts that can be built next to this one, each with its weight.

        A count with a fraction is rated by interpolating between them. The nearest comes first.
        """
        per_pass = self.channels_per_pass
        nearest = max(round(per_pass), 1)
        distance = per_pass - nearest
        other = nearest + (1 if distance > 0 else -1)
        if abs(distance) < ROUND_OFF * per_pass or other == 0:
            return [(nearest * self.passes, 1.0)]
        return [(nearest * self.passes, 1 - abs(distance)), (other * self.passes, abs(distance))]

    def plate_layout(self, count: int, unit: float) -> PlateLayout:
        """Return the plate of `count` channels between the same margins, with lengths over `unit`.

        Where that is wider or narrower than the footprint, the sources are stretched with it.
        """
        pitch, margin = self.pitch / unit, self.margin_width / unit
        width, length = count * pitch + 2 * margin, self.footprint.length / unit
        patches = []
        for source in self.sources:
            along = _share_covered(source.x, source.length, self.footprint.length)
            across = _share_covered(source.y, source.width, self.footprint.width)
            patches.append(
                Patch(
                    face=source.face,
                    along=Span(*(length * share for share in along)),
                    across=Span(*(width * share - margin for share in across)),
                    power=source.power / self.power,
                )
            )
        return PlateLayout(
            length, pitch, count, tuple(patches), self.passes, margin, self.has_full_margins
        )

    @property
    def is_evenly_heated(self) -> bool:
        """Whether all channels are heated alike, evenly along them and from below."""
        return (self.passes == 1 and self.margin_width == 0) and all(
            source.face == "bottom"
            and source.width > self.footprint.width * (1 - ROUND_OFF)
            and source.length > self.footprint.length * (1 - ROUND_OFF)
            for source in self.sources
        )

    def warn_if_margin_is_heated(self) -> None:
        """Warn where a source reaches more than half a pitch past the row of channels."""
        cooled_width = self.count * self.pitch
        reach = max(abs(source.y) + source.width / 2 for source in self.sources)
        overhang = reach - cooled_width / 2
        if overhang > self.pitch / 2:
            thickness = (
                ""
                if self.has_full_margins
                else (
                    " There the metal is taken to be only as thick as the base; if it is as high "
                    "as the fins, set solid.margin to full."
                )
            )
            warn(
                "uncooled_margin",
                f"The channels span {cooled_width:.4g} m, and a source reaches {overhang:.4g} m "
                "past them. Its heat must first travel sideways, which the answer includes."
                f"{thickness}",
            )


def _share_covered(centre: float, size: float, whole: float) -> tuple[float, float]:
    """Return where a source starts and ends, as shares of the footprint from its edge."""
    start, end = (0.5 + (centre + offset) / whole for offset in (-size / 2, size / 2))
    return max(start, 0.0), min(end, 1.0)


def arrange(request: HeatSinkRequest, count: float | None = None) -> SinkArrangement:
    """Place the channels and the sources on the footprint, and refuse what does not fit.

    A `count` overrides the request's. It need not be whole, and need not fit.
    """
    sources = _sources_of(request)
    cell = request.solid.cell(request.section.build())
    pitch = cell.heated_length * METRES[request.section.unit]
    has_full_margins = isinstance(request.solid, Plate) or request.solid.margin == "full"
    count = count or _whole_count(request, pitch)
    return SinkArrangement(
        pitch, count, request.passes, request.footprint, sources, has_full_margins
    )


def _sources_of(request: HeatSinkRequest) -> list[HeatSource]:
    """Return the sources, however the request gives them, and check that they fit."""
    footprint = request.footprint
    named = {f"sources[{index}]": source for index, source in enumerate(request.sources or ())}
    if request.power:
        chip = request.source or footprint
        named = {"source": HeatSource(width=chip.width, length=chip.length, power=request.power)}
    sources = []
    for path, source in named.items():
        _check_source(path, "width", source.width, "y", source.y, footprint.width)
        _check_source(path, "length", source.length, "x", source.x, footprint.length)
        if source.interface_resistance is None:
            source = source.model_copy(
                update={"interface_resistance": request.interface_resistance}
            )
        sources.append(source)
    return sources


def _check_source(
    path: str, size_name: str, size: float, axis: str, centre: float, whole: float
) -> None:
    """Refuse a source whose size or place in one direction does not suit the footprint's size."""
    sizes = f"{path}.{size_name} is {size:g} m and footprint.{size_name} is {whole:g} m"
    if size > whole * (1 + OVERHANG):
        detail = f"{sizes}: the chip is larger than its base. The length runs along the channels."
        raise _about_field("source_too_large", f"{path}.{size_name}", detail)
    if size < SMALLEST_SOURCE * whole:
        detail = f"{sizes}; the chip needs at least 1/{1 / SMALLEST_SOURCE:g} of it. Both are in m."
        raise _about_field("invalid_dimensions", f"{path}.{size_name}", detail)
    room = max(whole - size, 0) / 2
    if abs(centre) > room + OVERHANG * whole:
        raise _about_field(
            "source_outside_footprint",
            f"{path}.{axis}",
            f"{path}.{axis} is {centre:g} m, so the source leaves the footprint: {sizes}, which "
            f"allows ±{room:.6g} m. x and y place its centre from the footprint's centre, x along "
            "the channels and y across them.",
        )


def _about_field(code: str, field: str, detail: str) -> InputError:
    """Return a refusal that names its field as data, so that a form can mark it."""
    return InputError(code, detail, extra={"errors": [{"field": field, "message": detail}]})


def _whole_count(request: HeatSinkRequest, pitch: float) -> int:
    """Return the count that the request gives, or else the most that fit in equal passes."""
    width, passes = request.footprint.width, request.passes
    fitting = math.floor(width / pitch * (1 + ROUND_OFF))
    sizes = f"The pitch, a channel with its wall, is {pitch:.6g} m and the footprint {width:.6g} m"
    units = "The section is in its own unit, which is m unless given; all else is in m."
    if not fitting:
        raise InputError("no_channel_fits", f"{sizes} wide, so no channel fits. {units}")
    if fitting > MOST_CHANNELS:
        detail = f"{sizes} wide, which makes over {MOST_CHANNELS:g} channels. {units}"
        raise InputError("invalid_dimensions", detail)
    if request.count and request.count > fitting:
        detail = f"count is {request.count}, but only {fitting} fit. {sizes} wide."
        raise InputError("too_many_channels", detail)
    if passes > fitting:
        detail = f"passes is {passes}, but only {fitting} channels fit. {sizes} wide."
        raise InputError("too_many_channels", detail)
    if request.count:
        check_equal_passes(request.count, passes)
    return request.count or fitting - fitting % passes


def check_equal_passes(count: int, passes: int) -> None:
    """Refuse a number of channels that the passes do not divide."""
    if count % passes:
        nearby = max(count - count % passes, passes)
        raise InputError(
            "unequal_passes",
            f"count is {count}, which {passes} passes do not divide: each pass has the same number "
            f"of channels. Take a multiple of {passes}, such as {nearby}.",
        )
