// The card with the faces' temperatures. Its sources follow the form and its colours the last rating,
// so a layout that was refused can still be seen and mended.
import { byId } from "../common/dom.js";
import { extent } from "../common/ranges.js";
import { toSI } from "../common/units.js";
import { design } from "./design.js";
import { FacePicture } from "./face.js";
import { fieldOf } from "./face-field.js";
import { faceOf, FACES, sizeOf, sourcesOf } from "./sources.js";

let pictures = [];
/** The answer whose temperatures the pictures hold. */
let painted;
/** The faces that the sources ask for, and those that the user has chosen since: bottom, top or both. */
let [heated, choice] = [];

function facesToShow(values) {
  if (values.solid !== "plate") return "bottom";
  const needed = sourcesOf(values).some((source) => faceOf(source) === "top") ? "both" : "bottom";
  if (needed !== heated) heated = choice = needed;
  return choice;
}

/** Temperatures from another footprint would be drawn out of scale. */
function hasFootprint({ footprint }, [length, width]) {
  return footprint.length === toSI(length, "mm") && footprint.width === toSI(width, "mm");
}

function paint(answer) {
  painted = answer;
  const fields = pictures.map(({ face }) => answer && fieldOf(answer.fields, face));
  // Both faces have one scale, so that a colour means the same on each.
  const range = extent(fields.flatMap((field) => field?.rows.flat() ?? []));
  for (const [k, picture] of pictures.entries()) picture.setField(answer, fields[k], range);
}

/** Draws the present design over the last rating, which is {request, answer} or empty. */
export function drawMap({ request, answer }) {
  const values = design();
  const footprint = sizeOf(values);
  const fitting = answer && footprint && hasFootprint(request, footprint) ? answer : undefined;
  if (fitting !== painted) paint(fitting);

  const shown = facesToShow(values);
  byId("faces-choice").hidden = values.solid !== "plate";
  byId("faces-choice").querySelector(`[value=${shown}]`).checked = true;
  byId("no-footprint").hidden = Boolean(footprint);
  // Showing one picture resizes the other, so none is drawn before all are in place.
  for (const { face, element } of pictures) element.hidden = !footprint || ![face, "both"].includes(shown);
  for (const picture of pictures) picture.draw();
}

/** `handlers` are those of `outlines`. `redraw` is called when other faces are chosen. */
export function setUpMap(handlers, redraw) {
  pictures = Object.keys(FACES).map((face) => new FacePicture(face, handlers));
  byId("faces").prepend(...pictures.map(({ element }) => element));
  byId("faces-choice").onchange = ({ target }) => {
    choice = target.value;
    redraw();
  };
}
