// The results as a table that can be sorted.
import { button, html, prose } from "../common/dom.js";
import { rounded, short } from "../common/format.js";
import { isAboutEstimates } from "../common/warnings.js";

const DIGITS = 5;

const byText = new Intl.Collator(undefined, { numeric: true }).compare;
const isEmpty = (value) => value === undefined || value === null;

/** Rows without a value come last either way. */
export function sorted(rows, column, descending) {
  const order = (a, b) => (typeof a === "number" && typeof b === "number" ? a - b : byText(a, b));
  return rows
    .map((row) => [column.of(row), row])
    .sort(([a], [b]) => isEmpty(a) - isEmpty(b) || (isEmpty(a) ? 0 : order(a, b) * (descending ? -1 : 1)))
    .map(([, row]) => row);
}

function cell(column, row) {
  const value = column.of(row);
  if (typeof value === "boolean") return value ? "yes" : "no";
  if (typeof value !== "number" || column.isOwn || column.name === "id") return String(value ?? "");
  // An input that was typed with few digits keeps them. Results all show five, and so line up.
  const isPlain = Math.abs(value) >= 1e-4 && Math.abs(value) < 1e5;
  return isPlain && rounded(value) !== rounded(value, DIGITS)
    ? value.toPrecision(DIGITS).replace("-", "−")
    : short(value, DIGITS);
}

/** A row's warnings come as one text: "[code] message [code] message". */
export function warningsOf(row) {
  const parts = (row.warnings ?? "").matchAll(/\[(\w+)\] (.*?)(?= \[[a-z_]+\] |$)/gs);
  return [...parts].map(([, code, message]) => ({ code, message }));
}

/** `sort` is {name, descending}. A row's error and its warnings stand right under it. */
export function rowTable(columns, rows, { sort, picked, onSort }) {
  const hasModels = columns.some(({ name }) => name.startsWith("sadeghi_"));
  const head = ({ name, heading, unit, meaning }, k) =>
    html(
      "th",
      {
        scope: "col",
        title: meaning,
        "aria-sort": name === sort?.name && (sort.descending ? "descending" : "ascending"),
      },
      button([heading, unit && html("small", {}, unit)], () => onSort(name), { id: `sort-${k}` }),
    );
  const remark = (kind, text) =>
    html(
      "tr",
      { class: "remark" },
      html("td", { colspan: columns.length }, html("p", { class: kind }, prose(text))),
    );
  const group = (row) =>
    html(
      "tbody",
      { class: row === picked && "picked" },
      html(
        "tr",
        {},
        columns.map((column, k) => html(k ? "td" : "th", { scope: !k && "row" }, cell(column, row))),
      ),
      row.error && remark("error", row.error),
      warningsOf(row)
        .filter((notice) => hasModels || !isAboutEstimates(notice))
        .map(({ message }) => remark("warning", message)),
    );
  return html("table", { id: "rows" }, html("thead", {}, html("tr", {}, columns.map(head))), rows.map(group));
}
