// The Heat sink view: heat sources, a metal base with many channels, and a pump.
import { call, following } from "../common/api.js";
import { byId, fill, option, showError } from "../common/dom.js";
import { isAboutUnit, warning } from "../common/warnings.js";
import { markFaults, renderForm } from "../common/form.js";
import { polygonNote, renderShapeForm } from "../common/shape-form.js";
import { addCopyButtons } from "../common/snippets.js";
import { state } from "../common/state.js";
import { goTo } from "../common/views.js";
import { inPageWords } from "../table/reading.js";
import { changeDesign, design, designNotes, designRequest, measure, replaceDesign } from "./design.js";
import { sameOperatingPoint, sinkGroups } from "./inputs.js";
import { renderGoal } from "./goal.js";
import { drawMap, setUpMap } from "./map.js";
import { forgetSearch, setUpOptimiser } from "./optimiser.js";
import { readPumpFile } from "./pump-file.js";
import { sinkCards, sinkHeadlines, sourceTable } from "./results.js";
import { changeSource } from "./source-edits.js";
import { openFaultySource, openSource, showPlace, sourceForm } from "./source-form.js";
import { hasSourceList, withSourceNamed } from "./sources.js";
import { constructionFor, EXAMPLES, fittedDesign, metalRound } from "./starts.js";

// A rating takes about a second, so it waits for the typing to stop.
const PAUSE_MS = 400;

/** The last rating, and the request that it is for. */
let rated = {};

const ratingOf = (request) =>
  JSON.stringify(request) === JSON.stringify(rated.request) ? rated.answer : undefined;

async function rate() {
  const [values, notes] = [design(), designNotes()];
  const { request, problem } = designRequest(values);
  if (problem) return { problem };
  if (ratingOf(request)) return { ...rated, notes };
  const measured = await measure(request.section);
  if (measured.problem) return measured;
  const { answer, problem: refusal } = await call("v1/heat-sink", { ...request, fields: true });
  return { answer, problem: withSourceNamed(refusal, values), request, notes, measured: measured.answer };
}

function redrawMap() {
  const { request } = designRequest();
  byId("sink-map").classList.toggle("outdated", !request || !ratingOf(request));
  drawMap(rated);
}

/** The map's card stays in its place among the others, or a drag would end with each answer. */
function showRating({ request, answer, notes, measured }) {
  const map = byId("sink-map");
  for (const card of [...byId("sink-results").children]) if (card !== map) card.remove();
  map.before(sinkHeadlines(answer, notes));
  map.after(...sinkCards(request, answer, measured));
  fill(byId("source-results"), sourceTable(request, answer));
}

function show(outcome) {
  const { answer, problem } = outcome;
  showError(byId("sink-error"), problem);
  markFaults(byId("sink-inputs"), problem);
  openFaultySource();
  byId("sink-results").classList.toggle("stale", !answer);
  if (!answer) return;
  rated = outcome;
  showRating(rated);
  redrawMap();
}

const refresh = following(rate, show, { busy: byId("sink-results"), pause: PAUSE_MS });

function changed() {
  byId("sink-take").hidden = JSON.stringify(state.section) === JSON.stringify(design().section);
  byId("sink-polygon").textContent = polygonNote(design().section);
  renderGoal();
  redrawMap();
  refresh();
}

/** The design is no longer the example, nor the one that the optimiser started from. */
function leaveStart() {
  byId("sink-example").value = "";
  forgetSearch();
}

function sourcesChanged() {
  leaveStart();
  renderInputs();
  changed();
}

/** One step of a move in the picture. The rating waits until the source is dropped. */
function moveSource(index, [x, y]) {
  const wasListed = hasSourceList(design());
  changeSource(index, { x, y });
  if (wasListed) showPlace(index);
  else renderInputs();
  leaveStart();
  byId("sink-map").classList.add("outdated");
  drawMap(rated);
}

function renderInputs() {
  const groups = sinkGroups(design(), sourceForm(changed, sourcesChanged));
  renderForm(byId("sink"), groups, design(), ({ name, choices }, text) => {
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
    replaceDesign(EXAMPLES[examples.value]);
    enterSink();
  };
  byId("sink-inputs").addEventListener("input", ({ target }) => {
    if (target !== examples) examples.value = "";
    if (target === examples || ["drive", "curve"].includes(target.name)) fill(byId("pump-notes"));
    forgetSearch();
  });
  byId("sink-take").onclick = buildSinkFromSection;
  setUpMap({ onPick: openSource, onMove: moveSource, onDrop: changed }, redrawMap);
  setUpOptimiser(enterSink, ratingOf);
  addCopyButtons(byId("sink-copy"), "heat_sink", () => designRequest().request);
}
