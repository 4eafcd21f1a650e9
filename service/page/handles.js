// Moving, adding and removing a polygon's points, by pointer and by keyboard.
import { moved, position, renumbered, ringsOf, splitEdge } from "./polygon.js";
import { state } from "./state.js";

const MOST_HANDLES = 150;
const DOUBLE_CLICK_MS = 400;
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };

let lastPress = {};

export function handles(stage) {
  const rings = ringsOf(state.section);
  if (rings.flat().length > MOST_HANDLES) return [];
  return rings.flatMap((ring, r) =>
    ring.map((point, k) =>
      stage.dot(position(point), 7, {
        id: `point-${r}-${k}`,
        class: "handle",
        tabindex: 0,
        role: "button",
        "aria-label": `${r ? `Hole ${r - 1}, point` : "Point"} ${k} at ${position(point).join(", ")}`,
        onpointerdown: (event) => press(stage, ring, k, event),
        onkeydown: (event) => key(stage, ring, k, event),
      }),
    ),
  );
}

function press(stage, ring, k, event) {
  event.preventDefault();
  event.target.focus();
  // Each answer replaces the handles, so the browser's own double click cannot be relied on.
  const { id } = event.target;
  const isDouble = lastPress.id === id && event.timeStamp - lastPress.time < DOUBLE_CLICK_MS;
  lastPress = isDouble ? {} : { id, time: event.timeStamp };
  if (isDouble) return add(stage, ring, k);
  const dragging = new AbortController();
  const listen = (type, listener) => stage.overlay.addEventListener(type, listener, dragging);
  stage.held = true;
  stage.overlay.setPointerCapture(event.pointerId);
  listen("pointermove", (move) => {
    lastPress = {};
    ring[k] = moved(ring[k], stage.view.pointOf(move));
    stage.actions.editPoints();
  });
  listen("lostpointercapture", () => {
    dragging.abort();
    stage.held = false;
    stage.render();
  });
}

function key(stage, ring, k, event) {
  if (event.key in ARROWS) {
    const { step, snap } = stage.view;
    const reach = step * (event.shiftKey ? 20 : 2);
    const target = position(ring[k]).map((value, i) => snap(value + reach * ARROWS[event.key][i]));
    ring[k] = moved(ring[k], target);
    stage.actions.editPoints();
  } else if (event.key === "Enter") {
    add(stage, ring, k);
  } else if (["Delete", "Backspace"].includes(event.key) && ring.length > 3) {
    ring.splice(k, 1);
    recount(stage, ring, k, -1);
  } else {
    return;
  }
  event.preventDefault();
}

function add(stage, ring, k) {
  if (splitEdge(ring, k)) recount(stage, ring, k, +1);
}

function recount(stage, ring, k, change) {
  if (ring === state.section.points) state.adiabatic = renumbered(state.adiabatic, k, change);
  stage.actions.editPoints();
}
