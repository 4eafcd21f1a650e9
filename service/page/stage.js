// The picture: the field, its walls, the place of an error, and a polygon's handles.
import { byId, svg } from "./dom.js";
import { paintField } from "./field.js";
import { handles } from "./handles.js";
import { isPolygon, wallsOf } from "./polygon.js";
import { state } from "./state.js";
import { fitView } from "./view.js";

const CLOSING_PIXELS = 12;
const HELP = {
  shape: "Click a wall to make it adiabatic. Drop a DXF, SVG or point table here to open it.",
  polygon:
    "Click a wall to make it adiabatic. Drag a point, or move it with the arrow keys; " +
    "Enter or a double click adds one after it, and Delete removes it.",
  drawing: "Click to place points. The first point or Enter closes the outline; Escape cancels.",
};

export class Stage {
  element = byId("stage");
  overlay = this.element.querySelector("svg");
  fields = null;
  flaw = null;
  /** While a point is dragged, the view must not move under it. */
  held = false;
  /** The points so far, while a polygon is drawn. */
  sketch = null;

  constructor(actions) {
    this.actions = actions;
    new ResizeObserver(() => this.render()).observe(this.element);
    this.element.addEventListener("click", (event) => this.sketch && this.place(event));
    addEventListener("keydown", (event) => {
      if (!this.sketch || !["Enter", "Escape"].includes(event.key)) return;
      event.preventDefault();
      this.finishSketch(event.key === "Enter");
    });
  }

  get walls() {
    return isPolygon(state.section) ? wallsOf(state.section) : (this.fields?.walls ?? []);
  }

  render() {
    if (!this.held && !this.sketch) {
      const points = this.walls.flatMap((wall) => wall.outline);
      this.view = fitView(points.length ? points : [[0, 0], [100, 60]], this.element);
    }
    paintField(this.sketch ? null : this.fields, state.field, this.view);
    this.renderOverlay();
  }

  renderOverlay() {
    const focused = this.overlay.contains(document.activeElement) && document.activeElement.id;
    this.overlay.replaceChildren(...(this.sketch ? this.sketchParts() : this.sectionParts()));
    if (focused) byId(focused)?.focus();
    this.element.classList.toggle("drawing", Boolean(this.sketch));
    const mode = this.sketch ? "drawing" : isPolygon(state.section) ? "polygon" : "shape";
    byId("help").textContent = HELP[mode];
  }

  line(points, kind) {
    return svg("polyline", { class: kind, points: points.map(this.view.toScreen).join(" ") });
  }

  dot(point, radius, attributes) {
    const [cx, cy] = this.view.toScreen(point);
    return svg("circle", { cx, cy, r: radius, ...attributes });
  }

  sectionParts() {
    const parts = this.walls.map(({ name, outline }) =>
      svg(
        "g",
        {
          class: state.adiabatic.includes(name) ? "wall adiabatic" : "wall",
          "data-wall": name,
          onclick: () => this.actions.toggleWall(name),
        },
        svg("title", {}, name),
        this.line(outline, "reach"),
        this.line(outline, "line"),
      ),
    );
    if (isPolygon(state.section)) parts.push(...handles(this));
    return this.flaw ? [...parts, this.dot(this.flaw, 13, { class: "flaw" })] : parts;
  }

  sketchParts() {
    const dots = this.sketch.map((point) => this.dot(point, 6, { class: "handle" }));
    return [this.line(this.sketch, "sketch"), ...dots];
  }

  startSketch() {
    this.sketch = [];
    this.render();
    this.element.scrollIntoView({ block: "nearest" });
  }

  place(event) {
    const point = this.view.pointOf(event);
    const [[x, y], [firstX, firstY]] = [point, this.sketch[0] ?? point].map(this.view.toScreen);
    if (this.sketch.length > 2 && Math.hypot(x - firstX, y - firstY) < CLOSING_PIXELS) {
      this.finishSketch(true);
    } else {
      this.sketch.push(point);
      this.renderOverlay();
    }
  }

  finishSketch(keep) {
    const points = this.sketch;
    this.sketch = null;
    if (keep && points.length > 2) {
      this.actions.replaceSection({ type: "polygon", unit: state.section.unit, points });
    }
    this.render();
  }
}
