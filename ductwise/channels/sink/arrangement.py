"""How the channels and the chip lie on the base, in m."""

import math
from dataclasses import dataclass

from ductwise.base.errors import InputError
from ductwise.base.units import METRES
from ductwise.base.warnings import Notice
from ductwise.channels.sink.request import Extent, HeatSinkRequest
from ductwise.channels.solid import Plate
from ductwise.geometry.cells import Cell, spans

# Sizes that are meant to be equal may differ by this fraction, through round-off.
ROUND_OFF = 1e-9
# Up to this share of the width, a rim too narrow for a channel is shared out among the channels.
NARROW_RIM = 0.05
# The series of the base resolves a chip down to this share of the footprint, in each direction.
SMALLEST_SOURCE = 2e-3
MOST_CHANNELS = 1e9


@dataclass(frozen=True)
class Arrangement:
    cell: Cell
    pitch: float
    count: float
    """Whole, except while an optimiser searches."""
    footprint: Extent
    source: Extent

    @property
    def cooled_width(self) -> float:
        return self.count * self.pitch

    @property
    def base_width(self) -> float:
        """The footprint's, without a narrow rim; one that is up to twice as wide counts in part."""
        rim = self.footprint.width - self.cooled_width
        narrow = min(self.pitch, NARROW_RIM * self.footprint.width)
        return self.cooled_width + max(min(rim, 2 * (rim - narrow)), 0.0)

    @property
    def heated_width(self) -> float:
        """A chip as wide as the footprint stays as wide as the base that stands for it."""
        is_full = self.source.width > self.footprint.width * (1 - ROUND_OFF)
        return self.base_width if is_full else min(self.source.width, self.base_width)

    @property
    def is_uneven(self) -> bool:
        """Whether the heat enters anywhere but evenly under the channels."""
        shares = (
            self.heated_width / self.base_width,
            self.cooled_width / self.base_width,
            self.source.length / self.footprint.length,
        )
        return min(shares) < 1 - ROUND_OFF

    def notices(self) -> list[Notice]:
        messages, source = {}, self.source
        if self.heated_width > self.cooled_width * (1 + ROUND_OFF):
            messages["uncooled_margin"] = (
                f"The channels span {self.cooled_width:.4g} m of a heated width of "
                f"{source.width:.4g} m. Heat from the margins must first travel sideways to them, "
                "which `spreading` includes."
            )
        if source != self.footprint and min(source.width, source.length) < 2 * self.pitch:
            messages["source_within_pitch"] = (
                f"The chip is less than two pitches ({2 * self.pitch:.4g} m) across. `spreading` "
                "averages over the channels, so it is only a rough guide here."
            )
        return [Notice(code=code, message=message) for code, message in messages.items()]


def arrange(request: HeatSinkRequest, count: float | None = None) -> Arrangement:
    """`count` overrides the request's. It need not be whole, and need not fit."""
    footprint, source = request.footprint, request.source or request.footprint
    for name in ("width", "length"):
        _check_source(name, getattr(source, name), getattr(footprint, name))
    cell = request.solid.cell(request.section.build())
    pitch = cell.heated_length * METRES[request.section.unit]
    return Arrangement(cell, pitch, count or _whole_count(request, pitch), footprint, source)


def _whole_count(request: HeatSinkRequest, pitch: float) -> int:
    width = request.footprint.width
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
    return request.count or fitting


def _check_source(name: str, chip: float, base: float) -> None:
    sizes = f"source.{name} is {chip:g} m and footprint.{name} is {base:g} m"
    if chip > base * (1 + ROUND_OFF):
        detail = f"{sizes}: the chip is larger than its base. The length runs along the channels."
        raise InputError("source_too_large", detail)
    if chip < SMALLEST_SOURCE * base:
        detail = f"{sizes}; the chip needs at least 1/{1 / SMALLEST_SOURCE:g} of it. Both are in m."
        raise InputError("invalid_dimensions", detail)


def layer_thicknesses(request: HeatSinkRequest, layout: Arrangement) -> tuple[float, float]:
    """Of unbroken metal that conducts like all the metal over the floor: along, and across.

    Fins carry no heat across. In a plate it passes over the bores, and round them as Maxwell's
    rule for elliptical holes has it.
    """
    solid, section = request.solid, layout.cell.channel
    metres = METRES[section.unit]
    along = max(layout.cell.solid_area * metres**2 / layout.pitch - solid.floor, 0.0)
    if not isinstance(solid, Plate):
        return along, 0.0
    width, height = (span * metres for span in spans(section))
    metal = min(max((along - solid.above) / height, 0.0), 1.0)
    return along, solid.above + height * metal / (1 + (1 - metal) * height / width)
