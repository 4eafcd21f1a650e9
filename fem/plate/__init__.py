"""The temperatures of a whole plate, with every channel and its coolant, by substructuring.

x runs along the channels, y across them, and z up from the heated face. Lengths are in the
section's normalised coordinates, and conductivities are over the fluid's. Temperatures are rises
above the inlet for a total heat input of 1, in units of power/(k_fluid·size of the section).

- `layout` and `coolant` state the problem. One channel alone is a plate of one cell.
- `cross_section` has the finite elements across one cell, and `flow_modes` its marched velocity.
- `basis` reduces those to a few dozen `shifted` responses, and `side_modes` does the same for the
  heat flux between two cells. `model` holds both for each order, on the `meshes`.
- `cell` solves a cell along the channel with `axial`, and `condensed_cell` reduces it to its sides.
- `margin` is the metal beside the channels. `row` joins it and the cells, as a `chain`.
- `solution` and `temperatures` read the results, and `accuracy` raises the order until they agree.

docs/theory.md gives the equations.
"""
