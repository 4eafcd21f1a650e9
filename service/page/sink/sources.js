// A design's heat sources and where they lie, in mm. x runs along the channels and y across them.
// A design has either one centred chip, in the fields `power`, `chipWidth` and `chipLength`, or a list
// of `sources`. Links hold a source's fields by name and in these units, so both stay.
import { parseNumber, rounded } from "../common/format.js";

export const MOST_SOURCES = 100;
export const FACES = { bottom: "Bottom", top: "Top" };
/** The names of a source's place, in the order of a point's coordinates. */
export const AXES = ["x", "y"];

const isEmpty = (text) => !String(text ?? "").trim();

/** The design's list of sources, which is empty if it has the one chip. A link may hold anything. */
export const listedSources = ({ sources }) =>
  Array.isArray(sources) ? sources.filter((source) => source instanceof Object) : [];

export const hasSourceList = (values) => listedSources(values).length > 0;

/** The design's sources, with the one chip as a list of one. */
export function sourcesOf(values) {
  if (hasSourceList(values)) return listedSources(values);
  const { power, chipWidth, chipLength, width, length } = values;
  const coversBase = isEmpty(chipWidth) && isEmpty(chipLength);
  const size = coversBase ? { width, length } : { width: chipWidth, length: chipLength };
  return [{ name: "chip", power, ...size }];
}

export const sourceName = ({ name }, index) => (isEmpty(name) ? `Source ${index + 1}` : String(name));

export const sourcePath = (index, name) => `sources[${index}].${name}`;

export const faceOf = ({ face }) => (face === "top" ? "top" : "bottom");

export function sourceFields(values, index) {
  const isOnTop = faceOf(listedSources(values)[index]) === "top";
  const place = { unit: "mm", empty: "0", isSigned: true };
  const fields = [
    { name: "name", label: "Name", isText: true, empty: sourceName({}, index) },
    { name: "power", label: "Power", unit: "W" },
    { name: "length", label: "Length", unit: "mm", title: "Along the channels." },
    { name: "width", label: "Width", unit: "mm", title: "Across the channels." },
    { name: "x", label: "x", ...place, title: "Of its centre from the base's, along the channels." },
    { name: "y", label: "y", ...place, title: "Of its centre from the base's, across the channels." },
    // Fins have no top face, but a source that was left on a plate's must be able to come down.
    (values.solid === "plate" || isOnTop) && {
      name: "face",
      label: "Face",
      choices: FACES,
      empty: "bottom",
      wide: true,
    },
    {
      name: "interface",
      label: "Its own paste or solder",
      unit: "mm²·K/W",
      path: sourcePath(index, "interface_resistance"),
      empty: "as the others",
      wide: true,
    },
  ];
  return fields.filter(Boolean).map((field) => ({ path: sourcePath(index, field.name), ...field }));
}

/** The [length, width] of a design's footprint or of a source, or null unless both are positive numbers. */
export function sizeOf({ length, width }) {
  const size = [length, width].map(parseNumber);
  return size.every((value) => value > 0) ? size : null;
}

/** A source's {centre, size}, or null while its fields make no rectangle. */
export function rectangleOf(source) {
  const centre = AXES.map((name) => (isEmpty(source[name]) ? 0 : parseNumber(source[name])));
  const size = sizeOf(source);
  return size && !centre.some(Number.isNaN) ? { centre, size } : null;
}

/** The corners with the lowest and with the highest coordinates. */
export const cornersOf = ({ centre = [0, 0], size }) =>
  [-1, 1].map((sign) => centre.map((value, axis) => value + (sign * size[axis]) / 2));

/** How far a source's centre can go from the footprint's in x and in y. It is negative if it is too large. */
export const roomFor = (size, footprint) =>
  size.map((value, axis) => rounded((footprint[axis] - value) / 2, 9));

/** The place nearest to `centre` at which a source of this size lies inside the footprint. */
export const keptInside = (centre, size, footprint) =>
  roomFor(size, footprint).map((room, axis) =>
    room > 0 ? Math.min(Math.max(centre[axis], -room), room) : 0,
  );

/** The problem with the name of the source whose field it is about. */
export function withSourceNamed(problem, values) {
  const [, index] = /^sources\[(\d+)\]/.exec(problem?.errors?.[0]?.field ?? "") ?? [];
  const source = listedSources(values)[index];
  if (!source) return problem;
  return { ...problem, detail: `${sourceName(source, Number(index))}: ${problem.detail}` };
}
