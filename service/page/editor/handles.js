// The polygon's points in the picture: moving, adding and removing them, by pointer and by keyboard.
import { byId, svg } from "../common/dom.js";
import { state } from "../common/state.js";
import { snapped, snapStep } from "../section/grid.js";
import { addPoint, pointName, removePoint, selectedPoint, selection, setPoint } from "./edits.js";
import { renderPointForm } from "./point-form.js";
import { moved, position, ringsOf } from "./polygon.js";

// With more points than this in view, the handles would hide the walls.
const MOST_HANDLES = 150;
const DOUBLE_CLICK_MS = 400;
// A press that moves less than this only selects the point, and does not pull it onto the grid.
export const DRAG_PIXELS = 3;
export const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
export const LARGE_STEPS = 5;

let lastPress = {};
const idOf = ({ ring, index }) => `point-${ring}-${index}`;

export function handles(camera) {
  const inView = ringsOf(state.section)
    .flatMap((points, ring) => points.map((point, index) => ({ ring, index, at: position(point) })))
    .map((point) => ({ ...point, pixel: camera.toScreen(point.at) }))
    .filter(({ pixel: [x, y] }) => x >= 0 && y >= 0 && x <= camera.width && y <= camera.height);
  if (inView.length > MOST_HANDLES) return [];
  return inView.map(({ ring, index, at, pixel: [cx, cy] }) =>
    svg("circle", {
      cx,
      cy,
      r: inView.length > 40 ? 4 : 6.5,
      id: idOf({ ring, index }),
      class: idOf({ ring, index }) === idOf(selection) ? "handle selected" : "handle",
      tabindex: 0,
      role: "button",
      "aria-label": `${pointName({ ring, index })} at ${at.join(", ")}`,
      onfocus: ({ target }) => select(target, { ring, index }),
      onpointerdown: (event) => press(event, camera),
      onkeydown: (event) => key(event, camera),
    }),
  );
}

function select(handle, place) {
  if (idOf(place) === idOf(selection)) return;
  Object.assign(selection, place);
  document.querySelector(".handle.selected")?.classList.remove("selected");
  handle.classList.add("selected");
  renderPointForm();
}

function andFocus(edit) {
  // Otherwise the focus would return to this handle, and select it again.
  document.activeElement.blur();
  edit();
  byId(idOf(selection))?.focus();
}

function press(event, camera) {
  event.preventDefault();
  event.target.focus({ preventScroll: true });
  // Each answer replaces the handles, so the browser's own double click cannot be relied on.
  const { id } = event.target;
  const isDouble = lastPress.id === id && event.timeStamp - lastPress.time < DOUBLE_CLICK_MS;
  lastPress = isDouble ? {} : { id, time: event.timeStamp };
  if (isDouble) return andFocus(addPoint);
  const drag = new AbortController();
  const listen = (type, listener) => camera.element.addEventListener(type, listener, { signal: drag.signal });
  let isDragged = false;
  camera.element.setPointerCapture(event.pointerId);
  listen("pointermove", (move) => {
    isDragged ||= Math.hypot(move.clientX - event.clientX, move.clientY - event.clientY) > DRAG_PIXELS;
    if (!isDragged) return;
    lastPress = {};
    moveTo(snapped(camera, camera.pointOf(move)), camera, drag);
  });
  listen("lostpointercapture", () => drag.abort());
}

function moveTo(target, camera, step) {
  if (String(target) === String(position(selectedPoint()))) return;
  // The view must not shift under the point.
  camera.follows = false;
  setPoint(moved(selectedPoint(), target), { step });
}

function key(event, camera) {
  if (event.key in ARROWS) {
    const reach = snapStep(camera) * (event.shiftKey ? LARGE_STEPS : 1);
    const [from, direction] = [position(selectedPoint()), ARROWS[event.key]];
    const to = snapped(
      camera,
      from.map((value, axis) => value + reach * direction[axis]),
    );
    moveTo(
      from.map((value, axis) => (direction[axis] ? to[axis] : value)),
      camera,
      event.target.id,
    );
  } else if (event.key === "Enter") {
    andFocus(addPoint);
  } else if (["Delete", "Backspace"].includes(event.key)) {
    andFocus(removePoint);
  } else {
    return;
  }
  event.preventDefault();
}
