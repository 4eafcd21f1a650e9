// The exact numbers of a section, the estimates beside them, and its geometry.
import { CONDITIONS } from "../common/conditions.js";
import { byId, fill, hint, html, row, table } from "../common/dom.js";
import { numberWarnings, readings } from "../common/warnings.js";
import { percent, short, supported } from "../common/format.js";
import { unitName } from "../common/units.js";

const EXACT = [
  ["fRe", "fRe", "Fanning friction factor × Re", "flow"],
  ...Object.entries(CONDITIONS).map(([name, { brief }]) => [`Nu_${name}`, `Nu ${name}`, brief, "heat"]),
];
const SUBMODELS = {
  upper: "for rectangles and ellipses",
  middle: "the mean of the two",
  lower: "for triangles",
};

function exactTable(exact, scale, numbered) {
  const line = ([name, label, meaning, topic]) => {
    const { error, [scale]: value } = exact[name];
    const number = html("b", {}, supported(value, error));
    const accuracy = html(
      "small",
      { title: "The estimated relative error" },
      `error ${error.toExponential(0)}`,
    );
    const heading = [html("b", {}, label), html("small", {}, meaning)];
    return row([heading, [numbered.marks([topic]), number, accuracy]], { "data-number": name });
  };
  return [table({ id: "exact" }, [], EXACT.map(line)), numbered.notes(["flow", "heat"])];
}

function estimateTable({ sadeghi, bahrami }, scale, numbered) {
  const line = (label, model, attributes) =>
    row([label, model[scale].toPrecision(4), percent(model.deviation)], attributes);
  const submodel = ([name, title]) => {
    const isChosen = sadeghi.applicable && name === sadeghi.selected;
    const kind = isChosen ? "selected" : !sadeghi.applicable && "inapplicable";
    return line(`Sadeghi ${name}${isChosen ? " ✓" : ""}`, sadeghi[name], { class: kind, title });
  };
  return html(
    "div",
    { id: "estimates" },
    table({}, ["Estimates of Nu H1", "value", "off by"], Object.entries(SUBMODELS).map(submodel)),
    sadeghi.applicable
      ? hint("✓ marks the submodel that suits this shape.")
      : hint(html("b", {}, "No submodel applies to this section.")),
    numbered.notes(["estimate"]),
    table({}, ["Estimate of fRe", "value", "off by"], [line("Bahrami", bahrami)]),
  );
}

export function renderNumbers(answer, scale, notes) {
  const { exact, models, geometry, warnings } = answer;
  const numbered = numberWarnings("section", [...notes, ...warnings]);
  const unit = unitName(geometry.unit);
  fill(byId("exact-box"), exactTable(exact, scale, numbered));
  fill(
    byId("other-numbers"),
    readings(numbered, { id: "geometry", title: "Geometry", topics: ["size"] }, [
      ["Area A", `${short(geometry.area, 6)} ${unit}²`],
      ["Perimeter P", `${short(geometry.perimeter, 6)} ${unit}`],
      ["Dh = 4A/P", `${short(geometry.hydraulic_diameter, 6)} ${unit}`],
    ]),
    estimateTable(models, scale, numbered),
  );
}

/** The definitions that stand under the exact numbers. */
export const conditionList = () =>
  Object.entries(CONDITIONS).map(([name, { full }]) => html("p", {}, html("b", {}, `${name}. `), full));
