// What the stage shows of the section: its field or its sensitivities, its walls, points and flaws.
import { svg } from "../common/dom.js";
import { state } from "../common/state.js";
import { unitName } from "../common/units.js";
import { handles } from "../editor/handles.js";
import { isPolygon, loopsOf, wallsOf } from "../editor/polygon.js";
import { sensitivityParts } from "./sensitivity.js";
import { wallParts } from "./walls.js";

/** A polygon draws its own walls, at once and even if it is refused. Other shapes need an answer. */
export const wallsIn = (answer) =>
  isPolygon(state.section) ? wallsOf(state.section) : (answer?.fields.walls ?? []);

export function fieldIn(answer) {
  const values = answer?.fields[state.field];
  const colours = state.field === "velocity" ? "flow" : "heat";
  return values && { points: answer.fields.points, triangles: answer.fields.triangles, values, colours };
}

export function ring(camera, point, kind, title) {
  const [cx, cy] = camera.toScreen(point);
  return svg("circle", { cx, cy, r: 13, class: kind }, svg("title", {}, title));
}

/** `answer` is the last one, and `problem` says why there is none for the section as it is now. */
export function sectionScene(answer, problem) {
  const walls = wallsIn(answer);
  const fitting = problem ? null : answer;
  const sensitivities = state.field === "sensitivity" && fitting?.sensitivities;
  const located = [...state.notes, ...(fitting?.warnings ?? [])].filter(({ where }) => Array.isArray(where));
  return {
    points: walls.flatMap(({ outline }) => outline),
    unit: unitName(state.section.unit),
    field: fieldIn(fitting),
    isEditable: isPolygon(state.section),
    parts: (camera) => [
      sensitivities && [
        sensitivityParts(sensitivities, camera),
        svg("path", { class: "fluid", d: camera.path(loopsOf(fitting.fields.walls), true) }),
      ],
      wallParts(walls, camera, !sensitivities),
      located.map(({ where, message }) => ring(camera, where, "numbered", message)),
      isPolygon(state.section) && handles(camera),
      problem?.where && ring(camera, problem.where, "flaw", problem.detail),
    ],
  };
}
