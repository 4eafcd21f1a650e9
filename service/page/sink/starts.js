// Designs to start from: four examples, and one that is fitted round any section.
import { WATER } from "../common/fluids.js";
import { rounded } from "../common/format.js";
import { boundsOf } from "../common/ranges.js";
import { fromSI, METRES } from "../common/units.js";

const COLD_PLATE = {
  section: { type: "rectangle", unit: "mm", width: 0.2, height: 2.5 },
  notes: [],
  solid: "heat_sink",
  fin: 0.2,
  base: 1.5,
  width: 40,
  length: 40,
  conductivity: 390,
  power: 700,
  chipWidth: 30,
  chipLength: 26,
  interface: 10,
  fluid: "water",
  inlet: 30,
  drive: "pump_curve",
  flowUnit: "L/min",
  pressureUnit: "kPa",
  curve: "0 40\n1.2 35\n2.4 24\n3.6 7",
  loss: 1.5,
};
const BARE = {
  ...COLD_PLATE,
  ...{ chipWidth: "", chipLength: "", sources: undefined, interface: "", passes: "", loss: "" },
};

export const EXAMPLES = {
  "Copper cold plate, 700 W": COLD_PLATE,
  "Silicon microchannels, 790 W": {
    ...BARE,
    section: { type: "rectangle", unit: "um", width: 50, height: 302 },
    ...{ fin: 0.05, base: 0.156, width: 10, length: 10, conductivity: 148 },
    ...{ power: 790, inlet: 23, drive: "pressure_drop", given: 214 },
  },
  "Drilled aluminium plate, 500 W": {
    ...BARE,
    section: { type: "circle", unit: "mm", diameter: 4 },
    ...{ solid: "plate", pitch: 10, below: 3, above: 3, width: 60, length: 120, conductivity: 170 },
    ...{ power: 500, chipWidth: 40, chipLength: 80, inlet: 25, drive: "volume_flow", given: 12 },
  },
  "Three power modules, four passes": {
    ...BARE,
    section: { type: "circle", unit: "mm", diameter: 6 },
    ...{ solid: "plate", pitch: 16, below: 3, above: 3, width: 140, length: 200, conductivity: 170 },
    ...{ count: 8, passes: 4, interface: 20, fluid: "MEG-30%", inlet: 40, drive: "volume_flow", given: 9 },
    sources: [
      { name: "inverter", power: 600, length: 110, width: 60, x: -30, y: -25 },
      { name: "rectifier", power: 250, length: 90, width: 34, x: 40, y: 40 },
      {
        name: "brake resistor",
        power: 100,
        length: 40,
        width: 40,
        x: 60,
        y: -30,
        face: "top",
        interface: 50,
      },
    ],
  },
};
export const FIRST = COLD_PLATE;

// A fitted design is a square of this many channels, in laminar flow, whose wall rises this many K.
const FITTED = { count: 20, reynolds: 500, nusselt: 5, rise: 25 };

/** The width and the height of a section's outline, in mm. */
export const spansOf = ({ loops, unit }) =>
  boundsOf(loops[0]).map(([low, high]) => fromSI((high - low) * METRES[unit], "mm"));

/** Sizes of both constructions that leave some metal round the section, in mm. */
export function metalRound(measured) {
  const [width, height] = spansOf(measured);
  const wall = rounded(Math.min(width, height), 2);
  return {
    fin: wall,
    base: wall,
    pitch: rounded(width + Math.max(wall, width / 4), 2),
    below: wall,
    above: wall,
  };
}

/** Fins need a level top for the lid to rest on. */
export function constructionFor({ loops: [outline] }) {
  const [[left, right], [bottom, top]] = boundsOf(outline);
  const onTop = outline.filter(([, y]) => top - y < 1e-9 * (top - bottom));
  const [[from, to]] = boundsOf(onTop);
  return to - from > 1e-6 * (right - left) ? "heat_sink" : "plate";
}

/** A footprint, a flow of water and a power that suit the section's size. */
export function fittedDesign(measured) {
  const { count, reynolds, nusselt, rise } = FITTED;
  const [perimeter, diameter] = [measured.perimeter, measured.hydraulic_diameter].map(
    (size) => size * METRES[measured.unit],
  );
  const side = rounded(count * metalRound(measured).pitch, 2);
  const massFlow = (count * reynolds * WATER.viscosity * perimeter) / 4;
  const conductance = ((nusselt * WATER.conductivity) / diameter) * count * perimeter * side * METRES.mm;
  const power = rise / (1 / conductance + 1 / (massFlow * WATER.specificHeat));
  const given = rounded(fromSI(massFlow / WATER.density, "L/min"), 2);
  return { ...BARE, width: side, length: side, power: rounded(power, 2), drive: "volume_flow", given };
}
