// The section's controls, built from what /v1/shapes says.
import { byId, html, option } from "./dom.js";
import { unitName, words } from "./format.js";
import { isPolygon, ringsOf } from "./polygon.js";
import { state } from "./state.js";

const MOST_WALLS = 300;

export class ShapeForm {
  constructor(catalogue, actions) {
    this.shapes = new Map(catalogue.shapes.map((shape) => [shape.type, shape]));
    this.actions = actions;
    byId("type").replaceChildren(...catalogue.shapes.map(({ type }) => option(type, words(type))));
    byId("unit").replaceChildren(...catalogue.units.map((unit) => option(unit, unitName(unit))));
    byId("type").onchange = ({ target }) => {
      const example = structuredClone(this.shapes.get(target.value).example);
      actions.replaceSection({ ...example, unit: state.section.unit });
    };
    byId("unit").onchange = ({ target }) => {
      state.section.unit = target.value;
      this.render();
      actions.changeUnit();
    };
  }

  render() {
    const { section } = state;
    const shape = this.shapes.get(section.type);
    byId("type").value = section.type;
    byId("unit").value = section.unit;
    byId("description").textContent = shape?.description ?? "";
    const sizes = Object.entries(shape?.sizes ?? {});
    const controls = isPolygon(section) ? [this.pointList()] : sizes.map((size) => this.size(...size));
    byId("sizes").replaceChildren(...controls);
  }

  size(name, schema) {
    const { section } = state;
    const isLength = schema.description.includes("section's unit");
    const unit = isLength ? unitName(section.unit) : schema.description.includes("degrees") && "°";
    const input = html("input", {
      name,
      type: "number",
      step: schema.type === "integer" ? 1 : "any",
      value: section[name],
      placeholder: schema.default,
      title: schema.description,
      oninput: () => {
        section[name] = input.value === "" ? undefined : input.valueAsNumber;
        this.actions.changeSize();
      },
    });
    return html("label", {}, words(name) + (unit ? ` (${unit})` : ""), input);
  }

  pointList() {
    const { section } = state;
    const line = (point) => (Array.isArray(point) ? point.join(" ") : JSON.stringify(point));
    const text = ringsOf(section).map((ring) => ring.map(line).join("\n")).join("\n\n");
    const edit = ({ target }) => {
      const rings = target.value.trim().split(/\n\s*\n/).map((ring) => ring.split("\n").map(parsePoint));
      [section.points, ...section.holes] = rings;
      this.actions.changeSize();
    };
    const list = html("textarea", { name: "points", rows: 8, spellcheck: "false", oninput: edit }, text);
    return html("label", {}, "x, y and any bulge; an empty line starts a hole", list);
  }

  renderWalls(walls) {
    const names = [...new Set([...walls.map((wall) => wall.name), ...state.adiabatic])];
    const box = byId("walls").lastElementChild;
    const listed = names.slice(0, MOST_WALLS);
    // Rebuilt only when the names change, so that the keyboard keeps its place.
    if (box.dataset.names !== JSON.stringify(listed)) {
      box.dataset.names = JSON.stringify(listed);
      const check = (value) =>
        html("input", { type: "checkbox", value, onchange: () => this.actions.toggleWall(value) });
      box.replaceChildren(...listed.map((name) => html("label", {}, check(name), ` ${name}`)));
    }
    for (const input of box.querySelectorAll("input")) {
      input.checked = state.adiabatic.includes(input.value);
    }
  }
}

/** What is no number is sent as it stands, for the service to name. */
function parsePoint(line) {
  try {
    if (line.trim().startsWith("{")) return JSON.parse(line);
  } catch {
    return [line];
  }
  // Between blanks or semicolons a comma is a decimal one.
  const spaced = line.trim().split(/,?[\s;]+/);
  const cells = spaced.length > 1 ? spaced : line.split(",");
  const numbers = cells.map((cell) => (cell.trim() ? Number(cell.replace(",", ".")) : NaN));
  return numbers.map((number, k) => (Number.isFinite(number) ? number : cells[k]));
}
