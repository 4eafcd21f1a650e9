// What the Heat sink view asks for. Links hold these fields by name and in these units, so both stay.
import { FLUID, INLET, LOSS, OUTLET_PRESSURE } from "../common/fluids.js";
import { chosen, labelsOf } from "../common/form.js";
import { cellsOf, parseNumber, rounded } from "../common/format.js";
import { fromSI, toSI } from "../common/units.js";
import { hasSourceList } from "./sources.js";

const DRIVES = {
  pump_curve: { label: "A pump's or a fan's curve" },
  volume_flow: { label: "Volume flow", unit: "L/min" },
  mass_flow: { label: "Mass flow", unit: "g/s" },
  pressure_drop: { label: "Pressure drop", unit: "kPa" },
  pumping_power: { label: "Pumping power", unit: "W" },
};
const SOLIDS = { heat_sink: "Fins on a base, under a lid", plate: "Bores inside a plate" };
const MARGINS = { base: "As thick as the base", full: "As high as the fins" };
const FLOW_UNITS = ["L/min", "mL/min", "m³/h", "US gal/min", "CFM"];
const PRESSURE_UNITS = ["kPa", "Pa", "bar", "psi", "m of water", "mm of water"];

const named = (names) => Object.fromEntries(names.map((name) => [name, name]));
const length = (name, label, path, more) => ({ name, label, unit: "mm", path, ...more });

function parseCurve(text, flowUnit, pressureUnit) {
  if (!FLOW_UNITS.includes(flowUnit) || !PRESSURE_UNITS.includes(pressureUnit))
    throw new Error("choose its units.");
  return text
    .split("\n")
    .filter((line) => line.trim())
    .map((line) => {
      const point = cellsOf(line).map(parseNumber);
      if (point.length !== 2 || point.some(Number.isNaN)) {
        throw new Error(`“${line.trim()}” should be two plain numbers, a flow and a pressure.`);
      }
      return [toSI(point[0], flowUnit), toSI(point[1], pressureUnit)];
    });
}

function driveFields(values) {
  const { flowUnit, pressureUnit } = values;
  const drive = chosen(DRIVES, values.drive);
  if (drive !== "pump_curve")
    return [{ name: "given", label: "Flow", ...DRIVES[drive], path: drive, wide: true }];
  return [
    { name: "flowUnit", label: "Flow in", choices: named(FLOW_UNITS) },
    { name: "pressureUnit", label: "Pressure in", choices: named(PRESSURE_UNITS) },
    {
      name: "curve",
      label: "Pump curve",
      path: "pump_curve",
      lines: 4,
      parse: (text) => parseCurve(text, flowUnit, pressureUnit),
      help: "A flow and a pressure on each line. Two columns can be pasted from a spreadsheet.",
      wide: true,
    },
  ];
}

/** The value that the flow's field takes when its kind is changed, so that the operating point stays. */
export const sameOperatingPoint = (drive, answer) =>
  rounded(
    fromSI(drive === "pressure_drop" ? answer.pressure_drop.total : (answer[drive] ?? 0), DRIVES[drive].unit),
    4,
  );

export const solidFields = ({ solid }) =>
  solid === "plate"
    ? [
        length("pitch", "Pitch", "solid.pitch", {
          title: "From the middle of one bore to the next.",
          wide: true,
        }),
        length("below", "Metal below", "solid.below", { title: "Between the heated face and the bores." }),
        length("above", "Metal above", "solid.above", { title: "Between the bores and the top face." }),
      ]
    : [
        length("fin", "Fin", "solid.fin", { title: "The wall between two channels, at its thinnest." }),
        length("base", "Base", "solid.base", {
          title: "The metal between the heated face and the channels.",
        }),
      ];

function chipFields(values) {
  // The chip's sizes are given together or not at all.
  const chip = { empty: values.chipWidth || values.chipLength ? undefined : "whole base" };
  return [
    { name: "power", label: "Power", unit: "W", path: "power", wide: true },
    length("chipWidth", "Chip width", "source.width", chip),
    length("chipLength", "Chip length", "source.length", chip),
  ];
}

/** `sourceForm` is the element with the list of sources, if the groups are to be shown. */
export function sinkGroups(values, sourceForm) {
  const isListed = hasSourceList(values);
  return {
    Metal: [
      { name: "solid", label: "Construction", choices: SOLIDS, path: "solid.type", wide: true },
      ...solidFields(values),
      length("width", "Total width", "footprint.width", { title: "Of the base, across the channels." }),
      length("length", "Length", "footprint.length", { title: "Of the base, along the channels." }),
      { name: "count", label: "Channels", path: "count", empty: "all that fit", isWhole: true },
      {
        name: "passes",
        label: "Passes",
        path: "passes",
        empty: "1",
        isWhole: true,
        title: "The channels form so many equal groups, which the coolant passes one after another.",
      },
      values.solid !== "plate" && {
        name: "margin",
        label: "Margin beside the outermost fins",
        path: "solid.margin",
        choices: MARGINS,
        empty: "base",
        wide: true,
      },
      {
        name: "conductivity",
        label: "Conductivity",
        unit: "W/(m·K)",
        path: "solid.conductivity",
        help: "Roughly: copper 390, aluminium alloy 170, silicon 148, stainless steel 15.",
        wide: true,
      },
    ],
    [isListed ? "Sources" : "Chip"]: [
      ...(isListed ? [] : chipFields(values)),
      {
        name: "interface",
        label: "Paste or solder",
        unit: "mm²·K/W",
        path: "interface_resistance",
        empty: "none",
        wide: true,
      },
      sourceForm,
    ],
    Coolant: [
      FLUID,
      INLET,
      { name: "drive", label: "The flow is set by", choices: labelsOf(DRIVES), wide: true },
      ...driveFields(values),
      LOSS,
      OUTLET_PRESSURE,
    ],
  };
}
