// The picture of one face, to scale and seen from above: its temperatures, the coolant and the sources.
import { fill, html, svg } from "../common/dom.js";
import { counted, fixed, short } from "../common/format.js";
import { linearTicks, roundStep } from "../common/ranges.js";
import { celsius } from "../common/units.js";
import { Camera } from "../section/camera.js";
import { colourBar } from "../section/legend.js";
import { channelStride, coolantPath, showsTurns } from "./coolant-path.js";
import { design } from "./design.js";
import { COLOURS, hottestPoint, paintFace, temperatureAt } from "./face-field.js";
import { outlines, styleOver } from "./outlines.js";
import { cornersOf, FACES, rectangleOf, sizeOf, sourcesOf } from "./sources.js";

// The footprint is shifted right and up by so many pixels, to make room for the axes.
const SHIFT = [16, -10];
// The numbers of the y axis stand this far left of the footprint, beyond the turns.
const Y_AXIS_PIXELS = 32;
const TICK_PIXELS = 55;
// Half the width of the hottest point's label.
const LABEL_PIXELS = 28;

function axes(camera, footprint) {
  const corners = cornersOf({ size: footprint });
  const [[left, bottom], [right, top]] = corners.map(camera.toScreen);
  const ticks = (axis) =>
    linearTicks(
      corners[0][axis],
      corners[1][axis],
      Math.max((footprint[axis] * camera.scale) / TICK_PIXELS, 1),
    );
  const text = (x, y, anchor, label) => svg("text", { x, y, "text-anchor": anchor }, label);
  return [
    ticks(0).map((x) => text(camera.toScreen([x, 0])[0], bottom + 26, "middle", short(x))),
    ticks(1).map((y) => text(left - Y_AXIS_PIXELS, camera.toScreen([0, y])[1] + 4, "end", short(y))),
    text((left + right) / 2, bottom + 44, "middle", "x (mm)"),
    text(left - Y_AXIS_PIXELS - 24, top - 20, "start", "y (mm)"),
  ];
}

function hottestMark(camera, { point, temperature }) {
  const [cx, cy] = camera.toScreen(point);
  const x = Math.min(cx, camera.width - LABEL_PIXELS);
  return svg(
    "g",
    { class: "hottest" },
    svg("circle", { cx, cy, r: 4.5 }),
    svg("text", { x, y: cy + 19, "text-anchor": "middle" }, celsius(temperature, 1)),
  );
}

/** What the picture leaves out because it is too fine to draw. */
function omissions(camera, answer) {
  const stride = channelStride(camera, answer);
  return [
    stride > 1 && `One channel in ${short(stride)} is drawn. `,
    answer.passes > 1 &&
      !showsTurns(camera, answer) &&
      `The ${counted(answer.passes - 1, "turn")} would be too small to see.`,
  ];
}

export class FacePicture {
  /** What was last rated: {answer, field, hottest}, or null. */
  #rated = null;
  #canvas = html("canvas", { role: "img", "aria-label": "The temperatures of the face" });
  #lines = svg("svg", { "aria-hidden": true });
  #outlines = html("div", { class: "outlines" });
  #marks = svg("svg", { class: "marks" });
  #reading = html("span", { class: "reading" });
  #scale = html("div", { class: "scale" });
  #note = html("p", { class: "hint" });

  /** `handlers` are those of `outlines`. */
  constructor(face, handlers) {
    const point = (event) => this.#showReading(this.camera.pointOf(event));
    this.stage = html("div", { class: "face-stage", onpointermove: point, onpointerdown: point }, [
      this.#canvas,
      this.#lines,
      this.#outlines,
      this.#marks,
    ]);
    // A finger leaves when it is lifted, which is just when its reading can be seen.
    this.stage.onpointerleave = ({ pointerType }) => pointerType !== "touch" && fill(this.#reading);
    const caption = html("figcaption", {}, html("b", {}, `${FACES[face]} face`), this.#reading);
    this.element = html("figure", { id: `${face}-face` }, caption, this.stage, this.#scale, this.#note);
    Object.assign(this, { face, handlers, camera: new Camera(this.stage) });
    new ResizeObserver(() => this.draw()).observe(this.stage);
  }

  /** Takes a rating's field, with the range of its colours in K. Without a field the face is bare. */
  setField(answer, field, range) {
    this.#rated = field && { answer, field, hottest: hottestPoint(field) };
    this.#canvas.width = 0;
    fill(this.#reading);
    fill(this.#scale);
    if (!field) return;
    paintFace(this.#canvas, field, range);
    const [low, high] = range;
    const decimals = Math.min(Math.max(1 - Math.floor(Math.log10(high - low)), 1), 4);
    fill(this.#scale, celsius(low, decimals), colourBar(COLOURS), celsius(high, decimals));
  }

  draw() {
    const { camera } = this;
    const footprint = sizeOf(design());
    // A hidden face keeps no outlines, as their ids may be needed on the other one.
    if (!footprint || !this.stage.checkVisibility()) return fill(this.#outlines);
    this.stage.style.aspectRatio = footprint[0] / footprint[1];
    // A source that has left the footprint stays in sight, so that it can be brought back.
    const rectangles = [{ size: footprint }, ...sourcesOf(design()).map(rectangleOf).filter(Boolean)];
    camera.follows = true;
    camera.frame(rectangles.flatMap(cornersOf));
    camera.pan(...SHIFT);

    const { answer, hottest } = this.#rated ?? {};
    Object.assign(this.#canvas.style, styleOver(camera, { size: footprint }));
    fill(
      this.#lines,
      axes(camera, footprint),
      answer && svg("g", { class: "coolant-path" }, coolantPath(camera, answer, footprint[0])),
    );
    fill(this.#outlines, outlines(camera, this.face, this.handlers));
    fill(this.#marks, hottest && hottestMark(camera, hottest));
    fill(this.#note, answer && omissions(camera, answer));
  }

  #showReading(point) {
    const footprint = sizeOf(design());
    const isOnFace = point.every((value, axis) => Math.abs(value) <= footprint[axis] / 2);
    if (!isOnFace || !this.#rated) return fill(this.#reading);
    const decimals = Math.min(Math.max(-Math.floor(Math.log10(roundStep(1 / this.camera.scale))), 0), 9);
    const [x, y] = point.map((value) => fixed(value, decimals));
    const temperature = celsius(temperatureAt(this.#rated.field, point), 1);
    fill(this.#reading, html("b", {}, temperature), ` at x ${x}, y ${y} mm`);
  }
}
