// Any two columns of the results, plotted against each other.
import { chart } from "../common/chart.js";
import { hint, html } from "../common/dom.js";
import { fieldRow } from "../common/form.js";
import { extent } from "../common/ranges.js";
import { isAboutEstimates } from "../common/warnings.js";
import { warningsOf } from "./rows.js";

// Values that span more than this factor are spread out on a logarithmic axis.
const LOGARITHMIC_FROM = 50;

const numbersIn = (column, rows) => rows.map(column.of).filter(Number.isFinite);

export const plottable = (columns, rows) =>
  columns.filter((column) => column.name !== "id" && rows.some((row) => Number.isFinite(column.of(row))));

/** Heat against friction: that is the trade which most tables are about. */
export function firstAxes(columns, front) {
  const names = columns.map(({ name }) => name);
  const [y, x] = front ?? ["Nu_H1_Dh", "fRe_Dh"];
  const leading = columns.filter((column) => column.leading).map(({ name }) => name);
  return names.includes(x) && names.includes(y) ? { x, y } : { x: leading[0], y: leading.at(-1) };
}

function axis(column, rows) {
  const [low, high] = extent(numbersIn(column, rows));
  return { label: column.label, log: low > 0 && high > LOGARITHMIC_FROM * low };
}

export function rowPlot(columns, rows, { axes, picked, onAxes, onPick }) {
  const [x, y] = [axes.x, axes.y].map((wanted) => columns.find(({ name }) => name === wanted) ?? columns[0]);
  if (!x) return null;
  const pointOf = (row) => [x.of(row), y.of(row)];
  const shown = rows.filter((row) => pointOf(row).every(Number.isFinite));
  const series = (name, colour, part) => ({
    name,
    colour,
    dots: true,
    points: part.map(pointOf),
    onPick: (k) => onPick(part[k]),
  });
  const isDoubted = (row) => !warningsOf(row).every(isAboutEstimates);
  const doubted = shown.filter(isDoubted);
  const choices = new Map(columns.map(({ name, label }) => [name, label]));
  const choice = (name, label, column) =>
    fieldRow("plot", { name, label, choices }, column.name, (value) => onAxes({ ...axes, [name]: value }));
  return [
    html("div", { class: "fields" }, choice("y", "Plot", y), choice("x", "against", x)),
    shown.length
      ? chart({
          height: 260,
          x: axis(x, shown),
          y: axis(y, shown),
          series: [
            series(
              "",
              0,
              shown.filter((row) => !isDoubted(row)),
            ),
            series(doubted.length ? "with a warning" : "", 1, doubted),
          ],
          marks: shown.includes(picked) ? [{ point: pointOf(picked), label: String(picked.id) }] : [],
        })
      : hint("No row has both of these numbers."),
  ];
}
