// What the colours of a field mean.
import { CONDITIONS } from "../common/conditions.js";
import { hint, html } from "../common/dom.js";
import { fixed } from "../common/format.js";
import { extent } from "../common/ranges.js";
import { BANDS, palette } from "./colours.js";

export function colourBar(colours) {
  const bar = html("canvas", { width: BANDS, height: 1, "aria-hidden": true });
  const image = new ImageData(new Uint8ClampedArray(palette(colours).buffer), BANDS);
  bar.getContext("2d").putImageData(image, 0, 0);
  return bar;
}

export function fieldLegend(name, { values, colours }) {
  const [low, high] = extent(values).map((value) => fixed(Number(value.toFixed(2)), 2));
  const condition = name.split("_")[1];
  const meaning = condition
    ? "Temperature: 0 is the mixed fluid's, 1 the wall's mean"
    : "Velocity over its mean";
  return [
    html("div", { class: "scale" }, low, colourBar(colours), high, html("span", {}, meaning)),
    condition && hint(html("b", {}, `${condition}. `), CONDITIONS[condition].full),
  ];
}
