// Forms from a description. A field is {name, label} with any of:
//   unit      what is typed is in this unit, and is sent in SI
//   path      where it goes in the request, such as "solid.fin"; without one it is not sent
//   choices   {value: label}, or a Map: a drop-down list
//   suggest   texts to choose from: a text field
//   isText    a text field without suggestions
//   isSigned  a number that may be negative
//   lines     a text area of this height
//   parse     turns the text into what is sent, or throws an Error that says what is wrong
//   empty     what leaving it empty means; without this it is required
//   help      one sentence under it
//   wide      it takes a whole row
import { fill, html, option } from "./dom.js";
import { parseNumber, rounded } from "./format.js";
import { toSI } from "./units.js";

const STEPS = { ArrowUp: 1, ArrowDown: -1 };

/** The up and down keys change a number's second digit. */
function step(event, isWhole) {
  const { key, target } = event;
  const value = parseNumber(target.value);
  if (!(key in STEPS) || Number.isNaN(value)) return;
  event.preventDefault();
  const size = isWhole || !value ? 1 : 10 ** (Math.floor(Math.log10(Math.abs(value))) - 1);
  target.value = rounded(value + STEPS[key] * size);
  target.dispatchEvent(new Event("input", { bubbles: true }));
}

function control(field, id, value, onChange) {
  const common = {
    id,
    name: field.name,
    "data-path": field.path,
    "aria-describedby": field.help && `${id}-help`,
  };
  const change = ({ target }) => onChange(target.value);
  if (field.choices) {
    const choices = field.choices instanceof Map ? [...field.choices] : Object.entries(field.choices);
    const options = choices.map(([name, label]) => option(name, label, value));
    return html("select", { ...common, onchange: change }, options);
  }
  const typed = { ...common, placeholder: field.empty, autocomplete: "off", spellcheck: "false" };
  if (field.lines)
    return html("textarea", { ...typed, rows: field.lines, oninput: change }, String(value ?? ""));
  if (field.isText) return html("input", { ...typed, value, oninput: change });
  if (!field.suggest) {
    const onkeydown = (event) => step(event, field.isWhole);
    // A phone's keypad for decimals may have no minus sign.
    const inputmode = field.isSigned ? "text" : "decimal";
    return html("input", { ...typed, value, inputmode, oninput: change, onkeydown });
  }
  return [
    html("input", { ...typed, value, list: `${id}-list`, onchange: change }),
    html(
      "datalist",
      { id: `${id}-list` },
      field.suggest.map((text) => html("option", {}, text)),
    ),
  ];
}

/** One labelled field. `prefix` keeps the ids of different forms apart. */
export function fieldRow(prefix, field, value, onChange) {
  const id = `${prefix}-${field.name}`;
  return html(
    "div",
    { class: field.wide ? "field wide" : "field", title: field.title },
    html(
      "label",
      { for: id },
      field.label,
      field.unit && html("span", { class: "unit" }, ` (${field.unit})`),
    ),
    control(field, id, value, onChange),
    field.help && html("small", { id: `${id}-help` }, field.help),
  );
}

/** `groups` is {title: fields}, among which may be ready elements. `onChange` gets a field and its new text. */
export function renderForm(box, groups, values, onChange) {
  const row = (field) =>
    field instanceof Element
      ? field
      : fieldRow(box.id, field, values[field.name], (text) => onChange(field, text));
  const rows = (fields) => fields.filter(Boolean).map(row);
  const group = ([title, fields]) =>
    html("fieldset", {}, title && html("legend", {}, title), html("div", { class: "fields" }, rows(fields)));
  fill(box, Object.entries(groups).map(group));
}

/** A choice from a link may be anything. One that is not offered counts as the first. */
export const chosen = (choices, name) => (Object.hasOwn(choices, name) ? name : Object.keys(choices)[0]);

/** The choices of a drop-down list, from {value: {label}}. */
export const labelsOf = (kinds) =>
  Object.fromEntries(Object.entries(kinds).map(([kind, { label }]) => [kind, label]));

export const fieldsOf = (groups) => Object.values(groups).flat().filter(Boolean);

/** What a field sends: undefined if it is empty and may be. Throws if the text will not do. */
export function valueOf(field, entered) {
  const text = String(entered ?? "").trim();
  if (!text && field.empty === undefined) throw new Error("enter a value.");
  if (!text) return undefined;
  if (field.parse) return field.parse(text);
  if (field.choices || field.suggest || field.isText) return text;
  const number = parseNumber(text);
  if (Number.isNaN(number)) throw new Error(`write “${text}” as a plain number, such as 1500 or 1.5.`);
  return toSI(number, field.unit);
}

/** The names and the indices in a path such as "sources[0].x". */
const stepsOf = (path) => path.match(/[^.[\]]+/g);

export const atPath = (object, path) => stepsOf(path).reduce((part, name) => part?.[name], object);

function setPath(object, path, value) {
  const names = stepsOf(path);
  const last = names.pop();
  names.reduce((part, name) => (part[name] ??= {}), object)[last] = value;
}

/** {request}, which is `start` with the fields' values, or {problem} like one of the service's. */
export function requestFrom(fields, values, start = {}) {
  const request = structuredClone(start);
  for (const field of fields.filter(({ path }) => path)) {
    try {
      const value = valueOf(field, values[field.name]);
      if (value !== undefined) setPath(request, field.path, value);
    } catch ({ message }) {
      return { problem: { detail: `${field.label}: ${message}`, errors: [{ field: field.path }] } };
    }
  }
  return { request };
}

/** Marks the fields that a problem names, and no others. */
export function markFaults(box, problem) {
  // A member of a list has either a field of its own, or its place in the whole list's field.
  const paths = (problem?.errors ?? []).flatMap(({ field }) => [field, field.replace(/\[.*/, "")]);
  for (const input of box.querySelectorAll("[data-path]")) {
    input.setAttribute("aria-invalid", paths.includes(input.dataset.path));
  }
}
