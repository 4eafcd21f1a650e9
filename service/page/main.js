// Joins the parts: every change goes to the state, and from there to the address and the service.
import { call, following, hasKey, setKey } from "./api.js";
import { followChannel, renderChannelForm, setUpChannel } from "./channel.js";
import { byId, showError } from "./dom.js";
import { setUpDrawings } from "./drawings.js";
import { renderNumbers } from "./numbers.js";
import { ShapeForm } from "./shape-form.js";
import { addCopyButtons } from "./snippets.js";
import { Stage } from "./stage.js";
import { loadState, saveState, sectionRequest, state } from "./state.js";

let form, stage, solved;
/** What reading the present section from a drawing had to say. */
let imported = [];

const solve = following(() => call("v1/solve", { ...sectionRequest(), fields: true }), show, 2);

function show({ answer, problem }) {
  solved = answer ?? solved;
  // Without its field a refused polygon shows its flaw; another shape keeps its last walls.
  if (answer || state.section.type === "polygon") stage.fields = answer?.fields ?? null;
  stage.flaw = problem?.where ?? null;
  showError(byId("error"), problem);
  byId("tables").classList.toggle("stale", !answer);
  document.querySelector("#stage canvas").classList.toggle("stale", !answer);
  renderAnswer();
}

function renderAnswer() {
  if (solved) renderNumbers(solved, state.scale, imported);
  stage.render();
  form.renderWalls(stage.walls);
}

function changed() {
  saveState();
  solve();
  followChannel();
}

const actions = {
  changeSize: changed,
  changeUnit() {
    imported = imported.filter(({ code }) => code !== "no_unit");
    changed();
  },
  editPoints() {
    form.render();
    stage.renderOverlay();
    changed();
  },
  replaceSection(section, notices = []) {
    Object.assign(state, { section, adiabatic: [] });
    imported = notices;
    stage.sketch = null;
    form.render();
    changed();
  },
  toggleWall(name) {
    const others = state.adiabatic.filter((wall) => wall !== name);
    state.adiabatic = others.length < state.adiabatic.length ? others : [...others, name];
    stage.renderOverlay();
    form.renderWalls(stage.walls);
    changed();
  },
};

function followAddress() {
  loadState();
  imported = [];
  for (const name of ["field", "scale"]) {
    byId(name).querySelector(`[value=${state[name]}]`).checked = true;
  }
  form.render();
  renderChannelForm();
  solve();
  followChannel();
}

function setUp(catalogue) {
  loadState();
  document.querySelector("main").hidden = false;
  form = new ShapeForm(catalogue, actions);
  stage = new Stage(actions);
  for (const name of ["field", "scale"]) {
    byId(name).onchange = ({ target }) => {
      state[name] = target.value;
      saveState();
      renderAnswer();
    };
  }
  byId("draw").onclick = () => stage.startSketch();
  setUpDrawings(actions.replaceSection);
  setUpChannel();
  addCopyButtons(byId("solve-copy"), "solve", sectionRequest);
  addEventListener("hashchange", followAddress);
}

async function start() {
  const { answer, problem } = await call("v1/shapes");
  if (!answer) {
    if (problem.status !== 401) document.body.append(problem.detail);
    return;
  }
  byId("key-form").hidden = true;
  if (!form) setUp(answer);
  followAddress();
}

addEventListener("key-needed", () => {
  byId("key-form").hidden = false;
  byId("key-message").textContent = hasKey() ? "That key was refused." : "";
  byId("key").focus();
});
byId("key-form").onsubmit = (event) => {
  event.preventDefault();
  setKey(byId("key").value.trim());
  start();
};
start();
