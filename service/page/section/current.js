// The section that the Section and Channel views work on: changing it, with undo and redo.
import { isAboutUnit } from "../common/warnings.js";
import { saveState, state } from "../common/state.js";

const MOST_STEPS = 200;
// Typing a number, or holding an arrow key, is one step until it pauses for this long.
const SAME_STEP_MS = 1000;

const [past, future, listeners] = [[], [], []];
let last = {};

const snapshot = () =>
  structuredClone({ section: state.section, adiabatic: state.adiabatic, notes: state.notes });

/** Listeners get {refit, source}: whether to fit the picture anew, and which control made the change. */
export const onSectionChange = (listener) => listeners.push(listener);

function apply(parts, how) {
  Object.assign(state, parts);
  saveState();
  for (const listener of listeners) listener(how);
}

/**
 * Sets any of `section`, `adiabatic` and `notes`. Changes with the same `step` are undone together:
 * always if it is an object, as for one drag, and without a pause between them if it is a name.
 */
export function changeSection(parts, { step, refit = false, source } = {}) {
  const time = performance.now();
  const continues = step && step === last.step && (step instanceof Object || time - last.time < SAME_STEP_MS);
  if (!continues) past.push({ parts: snapshot(), refit });
  if (past.length > MOST_STEPS) past.shift();
  future.length = 0;
  last = { step, time };
  apply(parts, { refit, source });
}

export const replaceSection = (section, notes = [], source = undefined) =>
  changeSection({ section, adiabatic: [], notes }, { refit: true, source });

/** For `renderShapeForm`. */
export function changeShape(section, name) {
  if (name === "type") return replaceSection(section);
  const notes = name === "unit" ? state.notes.filter((note) => !isAboutUnit(note)) : state.notes;
  changeSection(
    { section, notes },
    { step: name, refit: true, source: name === "unit" ? undefined : "sizes" },
  );
}

export function toggleWall(name) {
  const others = state.adiabatic.filter((wall) => wall !== name);
  changeSection({ adiabatic: others.length < state.adiabatic.length ? others : [...others, name] });
}

function travel(from, to) {
  if (!from.length) return;
  const { parts, refit } = from.pop();
  to.push({ parts: snapshot(), refit });
  last = {};
  apply(parts, { refit });
}

export const undo = () => travel(past, future);
export const redo = () => travel(future, past);
export const canUndo = () => past.length > 0;
export const canRedo = () => future.length > 0;
