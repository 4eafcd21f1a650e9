// The Section view: every change of the section goes to the service, and its answer to the screen.
import { call, following } from "../common/api.js";
import { button, byId, fill, showError } from "../common/dom.js";
import { warning } from "../common/warnings.js";
import { markFaults } from "../common/form.js";
import { short } from "../common/format.js";
import { renderShapeForm } from "../common/shape-form.js";
import { addCopyButtons } from "../common/snippets.js";
import { saveState, sectionRequest, state } from "../common/state.js";
import { drawing, isUndecided, onDrawingChange, showSheet } from "../drawing/reader.js";
import { renderDrawingPanel } from "../drawing/panel.js";
import { sheetHelp, sheetScene } from "../drawing/sheet.js";
import { asPolygon } from "../editor/outline.js";
import { renderPointForm, renderPointList, setUpPointList } from "../editor/point-form.js";
import { isPolygon } from "../editor/polygon.js";
import { endSketch, setUpSketch, sketch, sketchScene, stepSketch } from "../editor/sketch.js";
import { canRedo, canUndo, changeSection, changeShape, onSectionChange, redo, undo } from "./current.js";
import { fieldLegend } from "./legend.js";
import { conditionList, renderNumbers } from "./numbers.js";
import { fieldIn, sectionScene, wallsIn } from "./picture.js";
import { renderSensitivities, sensitivityLegend } from "./sensitivity.js";
import { camera, draw, setUpStage } from "./stage.js";
import { renderWallList } from "./walls.js";

const HELP = {
  shape: "Click a wall to make it adiabatic. Scroll to zoom, and drag to pan.",
  polygon:
    "Drag a point, or move it with the arrow keys. A double click or Enter adds a point after it, " +
    "and Delete removes it. Click a wall to make it adiabatic.",
  sketch: "Click to place points, or type them. Click the first point to close the outline.",
};

/** The last answer with the section that it is for, and why there is none for the present section. */
let solved = {};
let problem = null;

async function ask() {
  const request = { ...sectionRequest(), fields: true };
  const about = { section: state.section, notes: state.notes };
  if (state.field === "sensitivity") {
    const outcome = await call("v1/solve", { ...request, sensitivities: true });
    if (outcome.answer) return { ...outcome, ...about };
    // Some sections have numbers but no derivatives.
    about.noSensitivities = outcome.problem;
  }
  return { ...(await call("v1/solve", request)), ...about };
}

const solve = following(
  ask,
  (outcome) => {
    problem = outcome.problem;
    if (outcome.answer) solved = outcome;
    renderAnswer();
  },
  { busy: byId("numbers"), limit: 2 },
);

function scene() {
  if (sketch) return sketchScene(wallsIn(solved.answer));
  return drawing?.isShown ? sheetScene(drawing) : sectionScene(solved.answer, problem);
}

function legend() {
  const { answer } = solved;
  if (sketch || drawing?.isShown || !answer || problem) return null;
  if (state.field !== "sensitivity") return fieldLegend(state.field, fieldIn(answer));
  if (solved.noSensitivities) return warning({ message: solved.noSensitivities.detail });
  return answer.sensitivities && sensitivityLegend(answer.sensitivities, (name) => choose("sensitive", name));
}

function renderPicture() {
  const isSheet = Boolean(drawing?.isShown) && !sketch;
  const isEdited = Boolean(sketch) || (state.section.type === "polygon" && !isSheet);
  byId("field").hidden = Boolean(sketch);
  byId("sheet-choice").hidden = !drawing;
  byId("field").querySelector(`[value=${isSheet ? "sheet" : state.field}]`).checked = true;
  byId("sketch-form").hidden = !sketch;
  byId("sketch-close").disabled = !(sketch?.points.length > 2);
  byId("stage").hidden = byId("stage-tools").hidden = isSheet && !drawing.sheet;
  byId("snapping").hidden = !isEdited;
  byId("undo").disabled = sketch ? !sketch.points.length : !canUndo();
  byId("redo").disabled = sketch ? !sketch.undone.length : !canRedo();
  byId("help").textContent = isSheet
    ? sheetHelp(drawing)
    : HELP[sketch ? "sketch" : isEdited ? "polygon" : "shape"];
  const explained = legend();
  const hasTables = explained && state.field === "sensitivity";
  fill(byId("legend"), explained);
  renderSensitivities(byId("sensitivities"), hasTables && solved.answer, solved.section);
  renderWallList(
    byId("wall-list"),
    wallsIn(solved.answer).map(({ name }) => name),
  );
  draw();
}

/** Where touching walls part the fluid, the user says which part is meant. */
function offers() {
  if (!["separate_passages", "not_in_fluid"].includes(problem?.code) || !isPolygon(state.section)) return [];
  return (problem.candidates ?? []).map(({ inside }) =>
    button(`Take the passage at ${inside.map((value) => short(value, 3)).join(", ")}`, () =>
      changeSection({ section: { ...state.section, inside } }),
    ),
  );
}

function renderAnswer() {
  const { answer, notes } = solved;
  const isPending = isUndecided();
  showError(byId("error"), !isPending && problem, offers());
  markFaults(byId("shape"), problem);
  byId("numbers").classList.toggle("stale", Boolean(problem));
  byId("numbers-body").hidden = isPending || !answer;
  byId("numbers-none").hidden = !(isPending || (problem && !answer));
  byId("scale").querySelector(`[value=${state.scale}]`).checked = true;
  if (answer) renderNumbers(answer, state.scale, notes);
  byId("to-polygon").hidden = state.section.type === "polygon";
  byId("to-polygon").disabled = Boolean(problem) || !answer || !asPolygon(answer.fields.walls);
  renderPicture();
}

/** The control that made a change is left as it is, so that typing in it is not disturbed. */
function renderForm(source) {
  if (source !== "sizes") renderShapeForm(byId("shape"), state.section, changeShape);
  if (source !== "point") renderPointForm();
  if (source !== "list") renderPointList();
  byId("editor").hidden = state.section.type !== "polygon";
  byId("draw-hole").hidden = !isPolygon(state.section);
  byId("section-fields").hidden = Boolean(drawing?.isShown);
}

function choose(name, value) {
  state[name] = value;
  saveState();
  if (value === "sensitivity" && !solved.answer?.sensitivities) solve();
  renderAnswer();
}

function travel(direction) {
  if (sketch) stepSketch(direction);
  else (direction < 0 ? undo : redo)();
}

/** In a field with text, these keys undo the typing instead. */
function shortcut(event) {
  const key = event.key?.toLowerCase();
  const isTyping = event.target.matches("textarea, input:not([type])") && event.target.value;
  const isShortcut = (event.ctrlKey || event.metaKey) && ["z", "y"].includes(key);
  if (state.view !== "section" || isTyping || !isShortcut) return;
  event.preventDefault();
  travel(key === "z" && !event.shiftKey ? -1 : +1);
}

export function enterSection() {
  camera.follows = true;
  renderDrawingPanel(drawing);
  renderForm();
  renderAnswer();
  solve();
}

export function setUpSection() {
  setUpStage(scene);
  setUpSketch(renderPicture);
  setUpPointList();
  onSectionChange(({ refit, source }) => {
    if (state.view !== "section") return;
    endSketch(false);
    if (refit && !drawing?.isShown) camera.follows = true;
    byId("to-polygon").disabled = true;
    renderForm(source);
    renderPicture();
    solve();
  });
  onDrawingChange(({ refit }) => {
    if (refit) camera.follows = true;
    endSketch(false);
    renderDrawingPanel(drawing);
    renderForm();
    renderAnswer();
  });
  byId("field").onchange = ({ target: { value } }) => {
    if (value !== "sheet") choose("field", value);
    showSheet(value === "sheet");
  };
  byId("scale").onchange = ({ target }) => choose("scale", target.value);
  byId("undo").onclick = () => travel(-1);
  byId("redo").onclick = () => travel(+1);
  addEventListener("keydown", shortcut);
  byId("to-polygon").onclick = () => {
    changeSection({ section: asPolygon(solved.answer.fields.walls, state.section.unit) });
    byId("point-x").focus();
  };
  fill(byId("condition-list"), conditionList());
  addCopyButtons(byId("solve-copy"), "solve", sectionRequest);
}
