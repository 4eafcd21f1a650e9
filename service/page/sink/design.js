// The design that the Heat sink view works on, and its request. It has a section of its own, so that
// trying an example or the optimiser's result leaves the Section view's alone.
import { call } from "../common/api.js";
import { fieldsOf, requestFrom } from "../common/form.js";
import { isSection, notesIn, saveState, state } from "../common/state.js";
import { loopsOf } from "../editor/polygon.js";
import { sinkGroups } from "./inputs.js";
import { listedSources, sourceFields, sourceName } from "./sources.js";
import { FIRST } from "./starts.js";

// A picture of the outline needs no more.
const ROUGH_TOLERANCE = 1e-2;

export const design = () => (isSection(state.sink?.section) ? state.sink : FIRST);

export const designNotes = () => notesIn(design().notes);

export function changeDesign(changes) {
  state.sink = { ...design(), ...changes };
  saveState();
}

/** Unlike a change, this keeps none of the fields that the new design lacks. */
export function replaceDesign(values) {
  state.sink = values;
  saveState();
}

/** {request} or {problem}. */
export function designRequest(values = design()) {
  const sources = listedSources(values);
  const start = { section: values.section, ...(sources.length > 0 && { sources: [] }) };
  let entered = requestFrom(fieldsOf(sinkGroups(values)), values, start);
  for (const [index, source] of sources.entries()) {
    if (entered.problem) break;
    const named = (field) => ({ ...field, label: `${field.label} of ${sourceName(source, index)}` });
    entered = requestFrom(sourceFields(values, index).map(named), source, entered.request);
  }
  return entered;
}

let last = {};

/** Resolves to {answer}, the section's geometry with its `loops` to draw, or to {problem}. */
export async function measure(section) {
  const key = JSON.stringify(section);
  if (key === last.key) return { answer: last.answer };
  const { answer, problem } = await call("v1/solve", { section, tolerance: ROUGH_TOLERANCE, fields: true });
  if (problem) return { problem };
  last = { key, answer: { ...answer.geometry, loops: loopsOf(answer.fields.walls) } };
  return { answer: last.answer };
}
