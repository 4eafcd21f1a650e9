"""How the channels and the chip lie on the base, in m."""

import math
from dataclasses import dataclass

from ductwise.base.errors import InputError
from ductwise.base.units import METRES
from ductwise.base.warnings import warn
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
class SinkArrangement:
    """The channels and the chip, both centred on the base."""

    cell: Cell
    """The cross-section of one channel with its share of the metal."""
    pitch: float
    count: float
    """The number of channels. It is whole, except while an optimiser searches."""
    footprint: Extent
    source: Extent
    """The chip."""

    @property
    def cooled_width(self) -> float:
        """The width that the channels span."""
        return self.count * self.pitch

    @property
    def base_width(self) -> float:
        """The width of the base that is solved.

        It is the footprint's, less a narrow rim beside the channels. A rim that is up to twice as
        wide is left out in part, so that the width has no jump.
        """
        rim = self.footprint.width - self.cooled_width
        narrow = min(self.pitch, NARROW_RIM * self.footprint.width)
        return self.cooled_width + max(min(rim, 2 * (rim - narrow)), 0.0)

    @property
    def heated_width(self) -> float:
        """The chip's width on the base that is solved. One that fills the footprint fills that."""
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

    def warn_if_doubtful(self) -> None:
        """Warn of heated margins without channels, and of a chip too small for the model."""
        source = self.source
        if self.heated_width > self.cooled_width * (1 + ROUND_OFF):
            warn(
                "uncooled_margin",
                f"The channels span {self.cooled_width:.4g} m of a heated width of "
                f"{source.width:.4g} m. Heat from the margins must first travel sideways to them, "
                "which `spreading` includes.",
            )
        if source != self.footprint and min(source.width, source.length) < 2 * self.pitch:
            warn(
                "source_within_pitch",
                f"The chip is less than two pitches ({2 * self.pitch:.4g} m) across. `spreading` "
                "averages over the channels, so it is only a rough guide here.",
            )


def arrange(request: HeatSinkRequest, count: float | None = None) -> SinkArrangement:
    """Place the channels and the chip on the base, and refuse what does not fit.

    A `count` overrides the request's. It need not be whole, and need not fit.
    """
    footprint = request.footprint
    source = footprint if request.source is None else request.source
    for name in ("width", "length"):
        _check_source(name, getattr(source, name), getattr(footprint, name))
    cell = request.solid.cell(request.section.build())
    pitch = cell.heated_length * METRES[request.section.unit]
    if not count:
        count = _whole_count(request, pitch)
    return SinkArrangement(cell, pitch, count, footprint, source)


def _whole_count(request: HeatSinkRequest, pitch: float) -> int:
    """Return the count that the request gives, or else as many channels as fit."""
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
    """Refuse a chip whose width or length, as `name` says, does not suit that of the base."""
    sizes = f"source.{name} is {chip:g} m and footprint.{name} is {base:g} m"
    if chip > base * (1 + ROUND_OFF):
        detail = f"{sizes}: the chip is larger than its base. The length runs along the channels."
        raise InputError("source_too_large", detail)
    if chip < SMALLEST_SOURCE * base:
        detail = f"{sizes}; the chip needs at least 1/{1 / SMALLEST_SOURCE:g} of it. Both are in m."
        raise InputError("invalid_dimensions", detail)


def layer_thicknesses(request: HeatSinkRequest, layout: SinkArrangement) -> tuple[float, float]:
    """Return the thicknesses of two solid sheets that conduct like the metal above the floor, in m.

    The first sheet conducts along the channels, and the second across them. Fins carry no heat
    across. In a plate it passes over the bores, and round them by Maxwell's rule for elliptical
    holes, which with the metal's share φ of that layer gives

        thickness = above + height·φ/[1 + (1 − φ)·height/width].
    """
    solid = request.solid
    section = layout.cell.channel
    metres = METRES[section.unit]
    along = max(layout.cell.solid_area * metres**2 / layout.pitch - solid.floor, 0.0)
    if not isinstance(solid, Plate):
        return along, 0.0
    width, height = (span * metres for span in spans(section))
    metal_share = min(max((along - solid.above) / height, 0.0), 1.0)
    return along, solid.above + height * metal_share / (1 + (1 - metal_share) * height / width)
