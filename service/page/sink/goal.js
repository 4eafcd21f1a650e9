// What the optimiser is asked: which sizes and places may change and how far, the aim, and the limits.
import { byId, fill, hint, html, row, table } from "../common/dom.js";
import { chosen, fieldRow, labelsOf, valueOf } from "../common/form.js";
import { parseNumber, rounded } from "../common/format.js";
import { sizeFields } from "../common/shape-form.js";
import { fromSI, toSI } from "../common/units.js";
import { changeDesign, design, designRequest } from "./design.js";
import { solidFields } from "./inputs.js";
import { AXES, listedSources, rectangleOf, roomFor, sizeOf, sourceName, sourcePath } from "./sources.js";

export const AIMS = {
  "thermal_resistance.total": { label: "Thermal resistance", unit: "K/W" },
  pumping_power: { label: "Pumping power", unit: "W" },
};
const LIMITS = [
  { name: "peak", label: "Peak temperature", unit: "°C", path: "peak_temperature", empty: "no limit" },
  { name: "drop", label: "Pressure drop", unit: "kPa", path: "pressure_drop.total", empty: "no limit" },
  { name: "pumping", label: "Pumping power", unit: "W", path: "pumping_power", empty: "no limit" },
];
// Unless a range is typed, a size may be divided or multiplied by this.
const RANGE = 2;
// The search takes longer with each size, so it starts with those that matter most.
const FIRST_VARIED = ["solid.fin", "solid.pitch"];

const search = () => (design().search instanceof Object ? design().search : {});
const remember = (changes) => changeDesign({ search: { ...search(), ...changes } });

/** What can be limited: the whole heat sink's numbers, and the peak of each of several sources. */
export function limitFields(values = design()) {
  const sources = listedSources(values);
  const peakOf = (source, index) => {
    const path = sourcePath(index, "peak_temperature");
    return { name: path, label: `Peak of ${sourceName(source, index)}`, unit: "°C", path, empty: "no limit" };
  };
  return [...LIMITS, ...(sources.length > 1 ? sources.map(peakOf) : [])];
}

/** The x and the y of each listed source that has room to move. Their range starts as all that room. */
function places(values) {
  const footprint = sizeOf(values);
  return listedSources(values).flatMap((source, index) => {
    const rectangle = rectangleOf(source);
    if (!footprint || !rectangle) return [];
    const room = roomFor(rectangle.size, footprint);
    const place = (name, axis) => ({
      name,
      source: index,
      path: sourcePath(index, name),
      label: `${name} of ${sourceName(source, index)}`,
      unit: "mm",
      isPlace: true,
      value: rectangle.centre[axis],
      range: [-room[axis], room[axis]],
      sent: (value) => toSI(value, "mm"),
      shown: (value) => fromSI(value, "mm"),
    });
    return AXES.map(place).filter((_, axis) => room[axis] > 0);
  });
}

const rangeRound = (size) => [size / RANGE, size * RANGE].map((end) => (end > 0 ? rounded(end, 3) : ""));

/** The numbers that can be varied, each with its `value` as shown, and conversions to and from what is sent. */
export function variables(values = design()) {
  const asItStands = (value) => value;
  const sizes = sizeFields(values.section)
    .filter(({ name, isWhole }) => values.section[name] > 0 && !isWhole)
    .map((field) => ({
      ...field,
      label: `Channel ${field.label.toLowerCase()}`,
      value: values.section[field.name],
      sent: asItStands,
      shown: asItStands,
    }));
  const metal = solidFields(values).map((field) => ({
    ...field,
    value: parseNumber(values[field.name]),
    sent: (value) => toSI(value, field.unit),
    shown: (value) => fromSI(value, field.unit),
  }));
  return [...sizes, ...metal, ...places(values)].map((variable, k) => {
    const { path, value, range } = variable;
    const [least, most] = range ?? rangeRound(value);
    const isFirst = FIRST_VARIED.includes(path) || (k === 0 && sizes.length > 0);
    const { isVaried = isFirst, low = least, high = most } = search()[path] ?? {};
    return { ...variable, isVaried, low, high };
  });
}

const aim = () => chosen(AIMS, search().aim);

/** Ranges that were not typed follow the sizes. This stops them, so that they outlast a search. */
export function keepRanges() {
  // A search does not change the room that a source has, so the range of a place may go on following it.
  const sizes = variables().filter(({ isPlace }) => !isPlace);
  remember(Object.fromEntries(sizes.map(({ path, isVaried, low, high }) => [path, { isVaried, low, high }])));
}

export function renderGoal() {
  const line = ({ path, label, unit, isPlace, isVaried, low, high }) => {
    const change = (changes) => remember({ [path]: { ...search()[path], ...changes } });
    const tick = ({ target }) => {
      change({ isVaried: target.checked });
      renderGoal();
    };
    const end = (name, word, value) =>
      html("input", {
        id: `vary-${path}-${name}`,
        value,
        inputmode: isPlace ? "text" : "decimal",
        disabled: !isVaried,
        "aria-label": `${label}, ${word}`,
        oninput: ({ target }) => change({ [name]: target.value }),
      });
    const box = html("input", { id: `vary-${path}`, type: "checkbox", checked: isVaried, onchange: tick });
    const name = html("label", { class: "check" }, box, `${label}${unit ? ` (${unit})` : ""}`);
    return row([name, end("low", "from", low), end("high", "to", high)]);
  };
  const limit = (field) =>
    fieldRow("limit", { ...field, label: `${field.label} at most` }, search()[field.name], (text) =>
      remember({ [field.name]: text }),
    );
  fill(
    byId("goal"),
    html(
      "div",
      {},
      table({ id: "vary" }, ["What may change", "from", "to"], variables().map(line)),
      hint("Set each range to what you can make."),
      listedSources(design()).length > 1 &&
        hint("The search may lay one source over another, unless their ranges keep them apart."),
      design().section.type === "polygon" &&
        hint("A polygon has no sizes to vary. To vary the channel too, choose a shape that is like it."),
    ),
    html(
      "div",
      { class: "fields" },
      fieldRow("goal", { name: "aim", label: "Make least", choices: labelsOf(AIMS) }, aim(), (path) =>
        remember({ aim: path }),
      ),
      limitFields().map(limit),
    ),
  );
}

/** {request} for /v1/optimize, or {problem}. */
export function searchRequest() {
  const { request, problem } = designRequest();
  if (problem) return { problem };
  const refusal = (detail) => ({ problem: { detail } });
  const [vary, constraints] = [{}, {}];
  for (const { path, label, isPlace, low, high, sent } of variables().filter(({ isVaried }) => isVaried)) {
    const range = [low, high].map(parseNumber);
    if (!((isPlace || range[0] > 0) && range[0] < range[1])) {
      const numbers = isPlace ? "numbers" : "positive numbers";
      return refusal(`${label}: give a range of two ${numbers}, the lower one first.`);
    }
    vary[path] = range.map(sent);
  }
  if (!Object.keys(vary).length) return refusal("Tick at least one size or place that may change.");
  for (const field of limitFields()) {
    try {
      const max = valueOf(field, search()[field.name]);
      if (max !== undefined) constraints[field.path] = { max };
    } catch ({ message }) {
      return refusal(`${field.label}: ${message}`);
    }
  }
  return { request: { analysis: "heat_sink", request, vary, minimize: aim(), constraints } };
}
