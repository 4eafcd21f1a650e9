"""`heat_sink` under a small chip, against finite volumes that resolve every channel.

The finite volumes share no code with Ductwise. Their grid is coarse, so each method's peak under
the chip is divided by its own peak under even heating, and those ratios are compared.

    python -m benchmarks.spreading
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

import ductwise

FLUID = {"density": 1000, "viscosity": 1e-3, "conductivity": 0.6, "specific_heat": 4180}
POWER, SLICES = 1000.0, 48


@dataclass(frozen=True)
class Sink:
    """Sizes in mm. `pitches` is the base's width; the chip's sizes are shares of the base's."""

    width: float
    height: float
    fin: float
    below: float
    above: float
    conductivity: float
    length: float
    reynolds: float
    chip: tuple[float, float]
    count: int = 16
    pitches: int = 16

    @property
    def mass_flow(self) -> float:
        return self.count * self.reynolds * FLUID["viscosity"] * (self.width + self.height) / 2e3


CASES = {
    "copper fins, chip 1/2 by 1/2": Sink(0.3, 1.5, 0.3, 1, 0, 390, 12, 400, (0.5, 0.5)),
    "the same, chip 1/4 by 1/6": Sink(0.3, 1.5, 0.3, 1, 0, 390, 12, 400, (0.25, 1 / 6)),
    "the same, a tenth of the flow": Sink(0.3, 1.5, 0.3, 1, 0, 390, 12, 40, (0.5, 0.5)),
    "the same, a hundredth": Sink(0.3, 1.5, 0.3, 1, 0, 390, 12, 4, (0.5, 0.5)),
    "silicon, slow flow": Sink(0.1, 0.3, 0.1, 0.1, 0, 148, 6, 6, (0.5, 1 / 3)),
    "silicon, thin base": Sink(0.1, 0.3, 0.1, 0.1, 0, 148, 6, 300, (0.5, 1 / 3)),
    "steel, full width": Sink(0.5, 1, 0.5, 0.5, 0, 16, 24, 800, (1, 1 / 3)),
    "aluminium plate": Sink(2, 2, 2, 2, 2, 170, 60, 1500, (0.375, 0.5)),
    "the same, with margins": Sink(2, 2, 2, 2, 2, 170, 60, 1500, (1, 1), count=12),
}


def graded(span: float, cells: int) -> np.ndarray:
    return np.diff(span * (1 - np.cos(np.linspace(0, np.pi, cells + 1))) / 2)


def conductances(dy: np.ndarray, dz: np.ndarray, k: np.ndarray) -> sparse.csr_array:
    """Across the section, per length, for cells numbered row by row of (y, z)."""
    number = np.arange(k.size).reshape(k.shape)
    by_y, by_z = dy[:, None] / (2 * k), dz / (2 * k)
    links = [
        (number[:-1], number[1:], dz / (by_y[:-1] + by_y[1:])),
        (number[:, :-1], number[:, 1:], dy[:, None] / (by_z[:, :-1] + by_z[:, 1:])),
    ]
    first, second, value = (np.concatenate([link[i].ravel() for link in links]) for i in range(3))
    between = sparse.csr_array((value, (first, second)), shape=(k.size, k.size))
    between = between + between.T
    return sparse.diags_array(between.sum(axis=1)) - between


def finite_volume_peak(sink: Sink) -> float:
    """Of half the base, in K/W."""
    pitch = np.concatenate([[sink.fin / 2], graded(sink.width, 6), [sink.fin / 2]])
    dy = 1e-3 * np.tile(pitch, sink.pitches // 2)
    layers = [graded(sink.below, 4), graded(sink.height, 9), np.full(2, sink.above / 2)]
    dz = 1e-3 * np.concatenate(layers[: 3 if sink.above else 2])
    is_fluid = np.zeros((len(dy), len(dz)), bool)
    for channel in range(sink.count // 2):
        is_fluid[8 * channel + 1 : 8 * channel + 7, 4:13] = True
    areas, fluid = np.outer(dy, dz).ravel(), is_fluid.ravel()
    # The velocity vanishes on walls of endless viscosity, the lid among them.
    viscous = conductances(dy, dz, np.where(is_fluid, 1.0, 1e12))
    lid = np.zeros(is_fluid.shape)
    lid[:, -1] = 2 * dy / dz[-1]
    viscous = (viscous + sparse.diags_array(lid.ravel())).tocsc()[fluid][:, fluid]
    carried = np.zeros(len(areas))
    carried[fluid] = spsolve(viscous, areas[fluid]) * areas[fluid]
    carried *= sink.mass_flow / 2 * FLUID["specific_heat"] / carried.sum()

    k = np.where(is_fluid, FLUID["conductivity"], sink.conductivity)
    dx = 1e-3 * sink.length / SLICES
    across, axial = dx * conductances(dy, dz, k).toarray(), k.ravel() * areas / dx
    heated = np.zeros(is_fluid.shape)
    heated[:, 0] = dy * (np.cumsum(dy) - dy / 2 < sink.chip[0] * dy.sum())
    under = abs((np.arange(SLICES) + 0.5) / SLICES - 0.5) < sink.chip[1] / 2
    flux = POWER / 2 / (heated.sum() * dx * under.sum())

    # Block elimination along the channels, with upwind convection.
    inverses, partial = [], []
    for index in range(SLICES):
        block = across + np.diag(carried + axial * ((index > 0) + (index < SLICES - 1)))
        load = flux * dx * heated.ravel() * under[index]
        if index:
            block -= (carried + axial)[:, None] * inverses[-1] * axial
            load = load + (carried + axial) * partial[-1]
        inverses.append(np.linalg.inv(block))
        partial.append(inverses[-1] @ load)
    rise, peak = np.zeros(len(areas)), 0.0
    for inverse, known in zip(inverses[::-1], partial[::-1], strict=True):
        rise = known + inverse @ (axial * rise)
        peak = max(peak, rise.max())
    return (peak + flux * dz[0] / (2 * sink.conductivity)) / POWER


def ductwise_peak(sink: Sink) -> float:
    pitch, length = 1e-3 * (sink.width + sink.fin), 1e-3 * sink.length
    solid = {"fin": 1e-3 * sink.fin, "base": 1e-3 * sink.below}
    if sink.above:
        solid = {"pitch": pitch, "below": 1e-3 * sink.below, "above": 1e-3 * sink.above}
    width = sink.pitches * pitch
    return ductwise.heat_sink(
        {"type": "rectangle", "unit": "mm", "width": sink.width, "height": sink.height},
        solid=solid | {"conductivity": sink.conductivity},
        fluid=FLUID,
        inlet_temperature=300,
        footprint={"width": width, "length": length},
        source={"width": sink.chip[0] * width, "length": sink.chip[1] * length},
        count=sink.count,
        power=POWER,
        inlet_velocity="developed",
        mass_flow=sink.mass_flow,
    ).thermal_resistance.total


def main() -> None:
    print(f"{'Peak over that of even heating':32} finite volumes  Ductwise  difference")
    for name, sink in CASES.items():
        even = replace(sink, chip=(1, 1), count=2, pitches=2)
        volumes, ours = (
            peak(sink) * sink.count / (2 * peak(even))
            for peak in (finite_volume_peak, ductwise_peak)
        )
        print(f"{name:32} {volumes:14.3f} {ours:9.3f} {ours / volumes - 1:+11.1%}", flush=True)


if __name__ == "__main__":
    main()
