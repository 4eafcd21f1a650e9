"""Kedzierski's audit of the nitrogen experiments of Wu and Little (1984) and Choi et al. (1991).

He gives hydraulic diameters and L/D, and takes the gas at one atmosphere. The rest is assumed:
round channels, 300 K at the inlet, and a wall 30 K warmer. Nothing here is a measurement.
"""

import ductwise

GAS = {"fluid": "nitrogen", "inlet_temperature": 300, "wall_temperature": 330}

# His verdicts: does the effect matter? Effects that he does not judge are left out.
ALWAYS = {"thermal_entrance": False, "maldistribution": False}
LAMINAR = {**ALWAYS, "roughness": False, "size_dependent_viscosity": False}
AUDITS = {
    "Wu and Little, 155 µm, Re = 700": (
        {"diameter": 155e-6, "length_ratio": 200, "relative_roughness": 0.01, "reynolds": 700},
        {"rarefaction": False, "velocity_slip": False, "temperature_jump": False, **LAMINAR}
        | {"viscous_dissipation": True, "compressibility": False},
    ),
    "Choi et al., 9.7 µm, Re = 50": (
        {"diameter": 9.7e-6, "length_ratio": 2500, "relative_roughness": 0.001, "reynolds": 50},
        {"rarefaction": True, "velocity_slip": True, "temperature_jump": True, **LAMINAR}
        | {"viscous_dissipation": True, "compressibility": False},
    ),
    "Choi et al., 81.2 µm, Re = 10000": (
        {"diameter": 81.2e-6, "length_ratio": 640, "relative_roughness": 2e-4, "reynolds": 1e4},
        {"rarefaction": False, "velocity_slip": True, "temperature_jump": True, **ALWAYS}
        | {"viscous_dissipation": True, "compressibility": True, "roughness": True},
    ),
}
UNCHOKED_OUTLET = 8e5

DENSER = "he takes the gas at one atmosphere, where it would be choked; denser gas slips less"
REASONS = {
    "compressibility": "he tests only Ma < 0.3, which holds; but the gas loses over 5% of its "
    "pressure, which Morini's criterion counts",
    "velocity_slip": DENSER,
    "temperature_jump": DENSER,
    "roughness": "he counts any roughness in turbulent flow; this is within the viscous sublayer",
}


def rate(
    diameter: float, length_ratio: float, relative_roughness: float, reynolds: float
) -> ductwise.ChannelResult:
    request = {
        "section": {"type": "circle", "diameter": diameter},
        "length": length_ratio * diameter,
        "roughness": relative_roughness * diameter,
        "reynolds": reynolds,
        **GAS,
    }
    try:
        return ductwise.channel(**request)
    except ductwise.InputError as refusal:
        if refusal.code != "choked_flow":
            raise
        print(f"  choked at one atmosphere; rated at an outlet of {UNCHOKED_OUTLET / 1e5:g} bar")
        return ductwise.channel(**request, outlet_pressure=UNCHOKED_OUTLET)


if __name__ == "__main__":
    for title, (channel, verdicts) in AUDITS.items():
        print(f"\n{title}")
        effects = rate(**channel).effects
        for name, his in verdicts.items():
            ours = getattr(effects, name)
            verdict = "matters" if ours.significant else "negligible"
            agreement = "same" if ours.significant == his else f"differs: {REASONS[name]}"
            print(
                f"  {name:<25}{ours.value:9.2g} vs {ours.threshold:<7.2g}{verdict:<11}{agreement}"
            )
