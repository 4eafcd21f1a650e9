import { byId, html, row, table, warnings } from "./dom.js";
import { percent, short, supported, unitName } from "./format.js";

const EXACT = { fRe: "fRe (Fanning)", Nu_H1: "Nu, H1", Nu_H2: "Nu, H2", Nu_T: "Nu, T" };

export function renderNumbers({ exact, models, geometry, solver, warnings: notices }, scale, imported) {
  const { sadeghi, bahrami } = models;
  const unit = unitName(geometry.unit);
  const exactRow = ([name, label]) => {
    const { error, [scale]: value } = exact[name];
    return row([label, supported(value, error), error.toExponential(0)], { "data-number": name });
  };
  const estimateRow = (label, model, isSelected) =>
    row([label + (isSelected ? " ✓" : ""), model[scale].toPrecision(4), percent(model.deviation)], {
      class: isSelected && "selected",
    });
  const submodelRow = (name) =>
    estimateRow(`Sadeghi ${name}`, sadeghi[name], name === sadeghi.selected);
  byId("tables").replaceChildren(
    table("exact", ["Exact", "value", "error"], Object.entries(EXACT).map(exactRow)),
    table("estimates", ["Estimates of Nu, H1", "value", "deviation"], [
      ...["upper", "middle", "lower"].map(submodelRow),
      estimateRow("Bahrami's fRe", bahrami, false),
    ]),
    table("geometry", ["Geometry", ""], [
      row(["Area", `${short(geometry.area, 6)} ${unit}²`]),
      row(["Perimeter", `${short(geometry.perimeter, 6)} ${unit}`]),
      row(["Hydraulic diameter", `${short(geometry.hydraulic_diameter, 6)} ${unit}`]),
    ]),
    ...warnings([...imported, ...notices]),
    html(
      "p",
      { class: "hint" },
      `✓ the submodel for this shape · ${Math.round(1e3 * solver.seconds)} ms`,
    ),
  );
}
