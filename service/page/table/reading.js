// How a table was read, column by column, with the controls that correct it.
import { byId, fill, hint, html, option, row, table } from "../common/dom.js";
import { warning } from "../common/warnings.js";
import { counted, words } from "../common/format.js";
import { unitName } from "../common/units.js";

const SEPARATORS = { "\t": "tabs", " ": "blanks", ",": "commas", ";": "semicolons", "|": "bars" };
const USES = { carried: "only copied along", skipped: "not read", units: "units of another column" };
const SAMPLES = 3;

/** The service's messages name the command line's flags. The page has a control for each. */
const CONTROLS = [
  [/ --explain shows [^.]*\./, ""],
  [/(:| with) --column "[^"]*"/g, " under “Read as”"],
  [/with --(type|decimal|sheet|unit)\b/g, "under --$1"],
  [/--type\b/g, "“Shape”"],
  [/--decimal\b/g, "“1,500 means”"],
  [/--sheet\b/g, "“Sheet”"],
  [/--unit\b/g, "“Unit of sizes”"],
];

export const inPageWords = (message) =>
  CONTROLS.reduce((text, [flag, control]) => text.replace(flag, control), message);

/** Where no header was found, the first of the widest rows is offered as one, to be given fields. */
function withGuessedHeader(reading) {
  const { columns, skipped } = reading;
  if (columns.length || !skipped.length) return reading;
  const { line, cells } = skipped.reduce((widest, one) =>
    one.cells.length > widest.cells.length ? one : widest,
  );
  const guessed = cells.map((heading, k) => ({ number: k + 1, heading, line, use: "skipped" }));
  return { ...reading, columns: guessed, preview: skipped, skipped_count: 0 };
}

function fileFacts({ format, sheet, encoding, separator, decimal }) {
  const facts = [
    format === "text" ? `text in ${encoding}` : format,
    sheet && `sheet “${sheet}”`,
    separator && `parted by ${SEPARATORS[separator] ?? separator}`,
    decimal && `with a decimal ${decimal === "." ? "point" : "comma"}`,
  ];
  return format && hint(`${words(facts.filter(Boolean).join(", "))}.`);
}

/** `corrections` are {field, unit} by the column's number; `correct` gets a number and its new one. */
function columnTable({ columns, preview, fields }, corrections, correct) {
  const line = (column, k) => {
    const { number, heading, use, line: headerLine } = column;
    const { field = column.field, unit: chosenUnit } = corrections[number] ?? {};
    const unit = chosenUnit ?? column.unit;
    const name = heading || `Column ${number}`;
    const choice = (kind, label, options, changed) =>
      html(
        "select",
        {
          id: `column-${k}-${kind}`,
          "aria-label": `${name}: ${label}`,
          onchange: ({ target }) => correct(number, changed(target.value)),
        },
        options,
      );
    const isRead = field && field !== "ignore";
    const names = [...new Set([...Object.keys(fields), ...(isRead ? [field] : [])])];
    const units =
      isRead && fields[field]?.some((one) => one !== "-") ? [...new Set([unit ?? "", ...fields[field]])] : [];
    const samples = preview
      .filter((one) => one.line > headerLine)
      .slice(0, SAMPLES)
      .map(({ cells }) => cells[number - 1] ?? "");
    return row(
      [
        [html("b", {}, name), html("small", {}, samples.join(" · "))],
        choice(
          "field",
          "read as",
          [option("ignore", `– ${USES[use] ?? USES.carried} –`), names.map((one) => option(one, one, field))],
          (one) => ({ field: one }),
        ),
        units.length > 0 && [
          choice(
            "unit",
            "unit",
            units.map((one) => option(one, unitName(one) || "none given", unit)),
            (one) => ({ field, unit: one || undefined }),
          ),
          column.unit_source &&
            html(
              "small",
              { class: column.unit_source === "an assumption" && "assumed" },
              `from ${chosenUnit ? "your choice" : column.unit_source.replace(/^(the heading) .*/s, "$1")}`,
            ),
        ],
      ],
      { class: isRead ? "read" : "unread" },
    );
  };
  return (
    columns.length > 0 &&
    table({ id: "columns" }, ["Column in the file", "Read as", "Unit"], columns.map(line))
  );
}

function skippedRows({ skipped, skipped_count: count }) {
  const item = ({ line, reason, cells }) =>
    html("li", {}, `Line ${line} (${reason}): `, html("code", {}, cells.join(" | ")));
  return (
    count > 0 &&
    html(
      "details",
      { id: "skipped", open: count <= 5 },
      html("summary", {}, `${counted(count, "row")} skipped`),
      html("ul", {}, skipped.map(item)),
    )
  );
}

function failingRows({ row_problems: problems }) {
  const [first, ...others] = problems.map(({ code, message }) =>
    warning({ code, message: `A row will fail. ${inPageWords(message)}` }),
  );
  return [
    first,
    others.length > 0 && html("details", {}, html("summary", {}, "More rows that will fail"), others),
  ];
}

export function renderReading(answer, corrections, correct) {
  const reading = withGuessedHeader(answer);
  fill(
    byId("reading"),
    fileFacts(reading),
    columnTable(reading, corrections, correct),
    skippedRows(reading),
    failingRows(reading),
  );
  // These stay in sight beside the results, when the rest is folded away.
  fill(
    byId("reading-warnings"),
    reading.warnings.map(({ code, message }) => warning({ code, message: inPageWords(message) })),
  );
}
