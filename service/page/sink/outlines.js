// The sources' outlines in the picture of a face: moving them by pointer and by keyboard.
import { html } from "../common/dom.js";
import { rounded, short } from "../common/format.js";
import { roundStep } from "../common/ranges.js";
import { ARROWS, DRAG_PIXELS, LARGE_STEPS } from "../editor/handles.js";
import { design } from "./design.js";
import {
  cornersOf,
  faceOf,
  keptInside,
  rectangleOf,
  roomFor,
  sizeOf,
  sourceName,
  sourcesOf,
} from "./sources.js";

// An arrow key moves a source by about this share of the footprint.
const KEY_STEP = 0.01;
// A name would cover a source that is smaller than this on either side, so it stands above it.
const SMALL_PIXELS = 36;
// With more sources than this, their names would hide the temperatures, so each shows only when picked.
const MOST_NAMES = 12;

/** The style that lays an element over a rectangle of the face. */
export function styleOver(camera, rectangle) {
  const [[left, bottom], [right, top]] = cornersOf(rectangle).map(camera.toScreen);
  return { left: `${left}px`, top: `${top}px`, width: `${right - left}px`, height: `${bottom - top}px` };
}

/**
 * The outlines of all sources. Those on another face are only hinted at. `handlers` are `onPick(index)`,
 * `onMove(index, centre)` for each step of a move, and `onDrop()` at its end.
 */
export function outlines(camera, face, handlers) {
  const values = design();
  const footprint = sizeOf(values);
  const sources = sourcesOf(values);
  return sources.map((source, index) => {
    const rectangle = rectangleOf(source);
    if (!rectangle) return null;
    const style = styleOver(camera, rectangle);
    if (values.solid === "plate" && faceOf(source) !== face) return html("div", { class: "behind", style });

    const { centre, size } = rectangle;
    const room = roomFor(size, footprint);
    const isOutside = centre.some((value, axis) => Math.abs(value) > room[axis]);
    const canMove = isOutside || room.some((distance) => distance > 0);
    const kinds = [
      canMove && "movable",
      isOutside && "outside",
      Math.min(...size) * camera.scale < SMALL_PIXELS && "small",
      sources.length > MOST_NAMES && "crowded",
    ];
    const name = sourceName(source, index);
    const moving = { index, centre, size, footprint, ...handlers };
    // A small source lies over a large one, so that each can be picked.
    const zIndex = Math.round(1000 / (1 + (size[0] * size[1]) / (footprint[0] * footprint[1])));
    return html(
      "div",
      {
        id: `outline-${index}`,
        class: ["outline", ...kinds.filter(Boolean)].join(" "),
        style: { ...style, zIndex },
        ...(canMove && {
          tabindex: 0,
          role: "button",
          "aria-label": `${name} at x ${short(centre[0])} mm, y ${short(centre[1])} mm. The arrow keys move it.`,
          onfocus: () => handlers.onPick(index),
          onpointerdown: (event) => press(event, camera, moving),
          onkeydown: (event) => key(event, moving),
        }),
      },
      html("span", { title: name }, name),
    );
  });
}

function press(event, camera, { index, centre, size, footprint, onMove, onDrop }) {
  if (event.button !== 0 || !event.isPrimary) return;
  event.preventDefault();
  event.currentTarget.focus({ preventScroll: true });
  // Each step replaces the outlines, so it is the picture that holds the pointer.
  camera.element.setPointerCapture(event.pointerId);
  const drag = new AbortController();
  const listen = (type, listener) => {
    const forThisPointer = (later) => later.pointerId === event.pointerId && listener(later);
    camera.element.addEventListener(type, forThisPointer, { signal: drag.signal });
  };
  const start = keptInside(centre, size, footprint);
  let isDragged = false;
  listen("pointermove", (move) => {
    // The source follows the pointer's travel, as a late answer may shift the picture on the page.
    const travel = [move.clientX - event.clientX, event.clientY - move.clientY];
    isDragged ||= Math.hypot(...travel) > DRAG_PIXELS;
    if (!isDragged) return;
    const step = roundStep(1 / camera.scale);
    const target = start.map((value, axis) => value + travel[axis] / camera.scale);
    const snapped = target.map((value) => rounded(Math.round(value / step) * step));
    onMove(index, keptInside(snapped, size, footprint));
  });
  listen("lostpointercapture", () => {
    drag.abort();
    if (isDragged) onDrop();
  });
}

function key(event, { index, centre, size, footprint, onMove, onDrop }) {
  if (!(event.key in ARROWS) || event.ctrlKey || event.metaKey || event.altKey) return;
  event.preventDefault();
  const reach = (axis) => roundStep(KEY_STEP * footprint[axis]) * (event.shiftKey ? LARGE_STEPS : 1);
  const target = centre.map((value, axis) => rounded(value + reach(axis) * ARROWS[event.key][axis]));
  onMove(index, keptInside(target, size, footprint));
  onDrop();
}
