// The Heat sink view: a chip, a metal base with many channels, and a pump.
import { call, following } from "../common/api.js";
import { byId, fill, option, showError } from "../common/dom.js";
import { isAboutUnit, warning } from "../common/warnings.js";
import { markFaults, renderForm } from "../common/form.js";
import { polygonNote, renderShapeForm } from "../common/shape-form.js";
import { addCopyButtons } from "../common/snippets.js";
import { state } from "../common/state.js";
import { goTo } from "../common/views.js";
import { inPageWords } from "../table/reading.js";
import { changeDesign, design, designNotes, designRequest, measure } from "./design.js";
import { sameOperatingPoint, sinkGroups } from "./inputs.js";
import { renderGoal } from "./goal.js";
import { forgetSearch, setUpOptimiser } from "./optimiser.js";
import { readPumpFile } from "./pump-file.js";
import { sinkCards, sinkHeadlines } from "./results.js";
import { constructionFor, EXAMPLES, fittedDesign, metalRound } from "./starts.js";

// A rating takes about a second, so it waits for the typing to stop.
const PAUSE_MS = 400;

/** The last rating, and the request that it is for. */
let rated = {};

const ratingOf = (request) =>
  JSON.stringify(request) === JSON.stringify(rated.request) ? rated.answer : undefined;

async function rate() {
  const notes = designNotes();
  const { request, problem } = designRequest();
  if (problem) return { problem };
  if (ratingOf(request)) return { ...rated, notes };
  const measured = await measure(request.section);
  if (measured.problem) return measured;
  return { ...(await call("v1/heat-sink", request)), request, notes, measured: measured.answer };
}

function show(outcome) {
  const { answer, problem, request, notes, measured } = outcome;
  showError(byId("sink-error"), problem);
  markFaults(byId("sink-inputs"), problem);
  byId("sink-results").classList.toggle("stale", !answer);
  if (!answer) return;
  rated = outcome;
  fill(byId("sink-results"), sinkHeadlines(answer, notes), sinkCards(request, answer, measured));
}

const refresh = following(rate, show, { busy: byId("sink-results"), pause: PAUSE_MS });

function changed() {
  byId("sink-take").hidden = JSON.stringify(state.section) === JSON.stringify(design().section);
  byId("sink-polygon").textContent = polygonNote(design().section);
  renderGoal();
  refresh();
}

function renderInputs() {
  renderForm(byId("sink"), sinkGroups(design()), design(), ({ name, choices }, text) => {
    if (name === "drive") changeDesign({ given: rated.answer ? sameOperatingPoint(text, rated.answer) : "" });
    if (name === "solid" && rated.measured) changeDesign({ ...metalRound(rated.measured), ...design() });
    changeDesign({ [name]: text, isTyped: true });
    if (choices) renderInputs();
    changed();
  });
}

/** Puts metal round a new section. What was typed stays, as far as the section fits into it. */
async function adopt(section, notes) {
  const { answer } = await measure(section);
  if (answer) {
    const metal = metalRound(answer);
    const rest = design().isTyped ? { ...metal, ...design() } : { ...fittedDesign(answer), ...metal };
    changeDesign({ ...rest, pitch: metal.pitch, solid: constructionFor(answer) });
  }
  changeDesign({ section, notes, count: "", search: undefined });
}

function changeShape(section, name) {
  const notes = name === "type" ? [] : designNotes().filter((note) => name !== "unit" || !isAboutUnit(note));
  changeDesign({ section, notes, ...(["type", "unit"].includes(name) && { search: undefined }) });
  if (name !== "type") return changed();
  changeDesign({ isTyped: true });
  adopt(section, notes).then(enterSink);
}

export function enterSink() {
  renderShapeForm(byId("sink-shape"), design().section, changeShape);
  renderInputs();
  changed();
}

export async function openPumpFile(file) {
  const box = byId("pump-notes");
  box.setAttribute("aria-busy", true);
  const { fields, warnings, problem } = await readPumpFile(file);
  box.setAttribute("aria-busy", false);
  const said = problem ? [{ message: `The pump's curve is unchanged. ${problem.detail}` }] : warnings;
  fill(
    box,
    said.map(({ code, message }) => warning({ code, message: inPageWords(message) })),
  );
  if (problem) return;
  changeDesign({ ...fields, isTyped: true });
  forgetSearch();
  enterSink();
}

export async function buildSinkFromSection() {
  await adopt(state.section, state.notes);
  forgetSearch();
  if (state.view === "sink") enterSink();
  else goTo("sink");
}

export function setUpSink() {
  const examples = byId("sink-example");
  examples.append(...Object.keys(EXAMPLES).map((name) => option(name, name)));
  examples.onchange = () => {
    if (!examples.value) return;
    state.sink = null;
    changeDesign(EXAMPLES[examples.value]);
    enterSink();
  };
  byId("sink-inputs").addEventListener("input", ({ target }) => {
    if (target !== examples) examples.value = "";
    if (target === examples || ["drive", "curve"].includes(target.name)) fill(byId("pump-notes"));
    forgetSearch();
  });
  byId("sink-take").onclick = buildSinkFromSection;
  setUpOptimiser(enterSink, ratingOf);
  addCopyButtons(byId("sink-copy"), "heat_sink", () => designRequest().request);
}
