"""The 172 µm steel tube of Yang, Morini, Chalabi and Lorenzini: why measured Nu comes out too low.

The thick wall carries heat upstream, so the gas warms early and its mean temperature lies well
above the mean of inlet and outlet. The readings are simulated; the paper's are not available.
"""

import ductwise

NITROGEN = {"density": 1.1, "viscosity": 1.85e-5, "conductivity": 0.027, "specific_heat": 1041}
TUBE = {
    "section": {"type": "circle", "diameter": 172, "unit": "um"},
    "length": 0.075,
    "fluid": {**NITROGEN, "phase": "gas"},
}
STEEL = {"type": "tube", "outer_diameter": 1.588e-3, "conductivity": 15}
INLET, REYNOLDS, POWER = 295.0, 600, 0.06

simulated = ductwise.conjugate(
    **TUBE, solid=STEEL, reynolds=REYNOLDS, power=POWER, inlet_temperature=INLET, points=7
)
run = {
    "reynolds": REYNOLDS,
    "inlet_temperature": INLET,
    "outlet_temperature": simulated.outlet_temperature,
    "wall_temperature": INLET + simulated.rise.wall_mean,
}
thermocouples = dict.fromkeys(("inlet_temperature", "outlet_temperature", "wall_temperature"), 0.5)
[reduced] = ductwise.reduce(**TUBE, solid=STEEL, runs=[run], uncertainty=thermocouples).runs

profiles = simulated.profiles
readings = [
    {"position": x, "temperature": t} for x, t in zip(profiles.x, profiles.bulk, strict=True)
]
[fitted] = ductwise.reduce(**TUBE, runs=[{**run, "bulk_temperature": readings[1:-1]}]).runs

print(f"Simulated run: Re = {REYNOLDS}, {POWER} W\n\n x (mm)  gas (K)  wall (K)")
for x, bulk, wall in zip(profiles.x, profiles.bulk, profiles.wall, strict=True):
    print(f"{x * 1e3:7.1f} {bulk:8.1f} {wall:9.1f}")
print(f"\nNu with a linear bulk temperature:   {reduced.Nu_linear:.2f}")
print(f"Nu with the conjugate solution's:    {reduced.Nu:.2f}")
print(f"Nu with a power law through readings: {fitted.Nu:.2f}")
print(
    f"Readings good to 0.5 K leave the second uncertain by {reduced.uncertainty.Nu.relative:.0%}."
)
print(reduced.effects.wall_conduction.verdict)
