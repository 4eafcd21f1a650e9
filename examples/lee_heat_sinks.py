"""The five copper heat sinks of Lee, Garimella and Liu (2005), rated three ways.

Sizes are those of their Table 1. They give no fin width, so 0.4 mm is assumed. Their measured
curves are not available: every Nu here is computed, by us or (where named) by them.
"""

import ductwise
from ductwise.correlations import formula

SINKS = [(194, 884), (229, 1250), (300, 1520), (339, 1895), (534, 2910)]  # width, depth in µm
LENGTH, CHANNELS, INLET = 0.0254, 10, 295.15
POWER = 45e4 * LENGTH**2 / CHANNELS  # 45 W/cm² on a square base
COPPER = {"type": "heat_sink", "fin": 0.4e-3, "base": 1.5e-3, "conductivity": 400}
REYNOLDS = 1100
LEE_CONJUGATE, LEE_THIN_WALL = 9.05, 8.87


def rectangle(width: float, depth: float) -> dict:
    return {"type": "rectangle", "width": width, "height": depth, "unit": "um"}


def rate_all() -> None:
    print(f"Water at {INLET} K, Re = {REYNOLDS}, {POWER:.1f} W in each of {CHANNELS} channels\n")
    print("w × b (µm)  Dh (µm)  Δp (kPa)  base (K)  Nu: conjugate  thin wall  developed formula")
    for width, depth in SINKS:
        section = rectangle(width, depth)
        flow = {"fluid": "water", "reynolds": REYNOLDS, "inlet_temperature": INLET}
        sink = {"length": LENGTH, "count": CHANNELS, "power": POWER, **flow}
        solid = ductwise.channel(section, solid=COPPER, **sink)
        print(
            f"{width} × {depth:<5} {solid.geometry.hydraulic_diameter:7.0f}"
            f" {solid.pressure_drop.total / 1e3:9.1f} {solid.solid_temperature.peak:9.1f}"
            f" {solid.Nu_mean:14.2f} {solid.laminar.Nu_developed_velocity:10.2f}"
            f" {formula('rectangle_three_walls')(depth / width):18.2f}"
        )


def compare_with_predictions() -> None:
    """They state neither Pr nor the kind of mean for these; their Table 5 has Pr = 5."""
    section, prandtl = rectangle(*SINKS[0]), 5.0
    water = {"density": 994, "conductivity": 0.62, "specific_heat": 4180}
    water["viscosity"] = prandtl * water["conductivity"] / water["specific_heat"]
    flow = {"fluid": water, "reynolds": REYNOLDS, "inlet_temperature": INLET}
    solid = ductwise.conjugate(section, solid=COPPER, length=LENGTH, power=POWER, **flow)
    x_star = LENGTH / (solid.geometry.hydraulic_diameter * 1e-6 * REYNOLDS * prandtl)
    rows = [("conjugate, mean temperature difference", solid.Nu_mean, LEE_CONJUGATE)]
    for walls, adiabatic in (("three", ["top"]), ("four", [])):
        thin = ductwise.entrance(section, adiabatic=adiabatic, x_star=[x_star]).H1
        name = f"thin wall, {walls} walls heated"
        rows.append(
            (f"{name}, mean temperature difference", *thin.mean_by_temperature, LEE_THIN_WALL)
        )
        rows.append((f"{name}, mean of local Nu", *thin.mean, LEE_THIN_WALL))
    print(f"\n194 × 884 µm, Re = {REYNOLDS}, Pr = {prandtl}, x* = {x_star:.4f}, developed velocity")
    for name, ours, theirs in rows:
        print(f"{name:<60}{ours:6.2f}   Lee et al. {theirs}   {ours / theirs - 1:+.1%}")


if __name__ == "__main__":
    rate_all()
    compare_with_predictions()
