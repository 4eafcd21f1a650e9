"""The boundary value problems, each solved on a given finite element space.

Each module prints its equation, boundary conditions and weak form, in these symbols:

    A, P, P_h   the area, the wetted perimeter and its heated part;  Dh = 4·A/P
    u           the axial velocity over its mean
    n           the normal out of the fluid
    ℓ_s, ℓ_j    the slip length of the velocity and the jump length of the temperature
    v           any test function
    ∫, ∮        integrals over the section and along its walls

Where ℓ is zero, a weak form's term ∮ …/ℓ is dropped, and the field and v vanish on those walls.
Nothing flows across an adiabatic wall or a mirror line, so neither adds a term.

The wall conditions are those of Shah and London (1978). Under T the wall has one temperature.
Under H1 the heat per length is fixed, and the wall's temperature is uniform round the section.
Under H2 the heat flux is uniform both along and round the wall.
"""
