"""The temperatures of a whole plate, with every channel and its coolant, by substructuring.

x runs along the channels, y across them, and z up from the heated face. Lengths are in the
section's normalised coordinates, and conductivities are over the fluid's. Temperatures are rises
above the inlet for a total heat input of 1, in units of power/(k_fluid·size of the section).

- `layout` and `coolant` state the problem. One channel alone is a plate of one cell.
- `cross_section` has the finite elements across one cell, and `flow_modes` its marched velocity.
- `basis` reduces those to a few dozen fields, and `side_modes` the heat flux between two cells.
- `cell` solves a cell along the channel with `axial`, and condenses it on its sides.
- `margin` does the same for the metal beside the channels, and `chain` joins all of them.
- `model` chooses the meshes, `solve` puts the parts together and estimates the error, and
  `temperatures` reads the results.

docs/theory.md gives the equations.
"""
