// Which numbers a warning puts in doubt, and tables that set each warning next to those numbers.
import { html, prose, row } from "./dom.js";

// The kinds of number ("topics") that each code concerns, from the service's table of codes.
let topicsByCode = new Map();

export function useWarningCodes({ warnings }) {
  topicsByCode = new Map(warnings.map(({ code, concerns }) => [code, concerns]));
}

/** A code that the service does not know, as from an edited link, may concern any number. */
const concerns = ({ code }, topic) => topicsByCode.get(code)?.includes(topic) ?? true;

const concernsOnly = ({ code }, topic) => topicsByCode.get(code)?.every((one) => one === topic) ?? false;

export const isAboutUnit = (notice) => concernsOnly(notice, "size");

/** A warning about the compact models alone leaves the exact numbers as good as any. */
export const isAboutEstimates = (notice) => concernsOnly(notice, "estimate");

/** The service's messages name the API's options. These say where the page has them. */
const CURES = new Map([
  ["no_unit", "Choose the unit under Section."],
  ["nested_outlines", "To pick an area, click it on the sheet."],
  ["frame_ignored", "To pick an area, click it on the sheet."],
  ["dividing_lines_ignored", "To pick an area, click it on the sheet."],
]);

export const warning = ({ code, message }, attributes = {}) =>
  html("p", { class: "warning", "data-code": code, ...attributes }, prose(message));

/**
 * Numbers the warnings, for the numbers of one answer. `marks(topics)` gives the marks of the
 * warnings that touch a number. `notes(topics)` gives the warnings themselves, each only once:
 * call it after each group of numbers, and without topics for any that are left.
 */
export function numberWarnings(prefix, notices) {
  const all = notices.map((notice, k) => ({ notice, number: k + 1, id: `${prefix}-warning-${k + 1}` }));
  const touching = (topics) =>
    all.filter(({ notice }) => !topics || topics.some((topic) => concerns(notice, topic)));
  const badge = (number, attributes) => html("span", { class: "doubt", ...attributes }, number);
  const shown = new Set();
  return {
    marks: (topics) =>
      touching(topics).map(({ notice, number }) =>
        badge(number, { role: "img", "aria-label": `see warning ${number}`, title: notice.message }),
      ),
    notes: (topics) =>
      touching(topics)
        .filter(({ number }) => !shown.has(number) && shown.add(number))
        .map(({ notice, number, id }) => {
          const note = warning(notice, { id });
          note.prepend(badge(number), " ");
          if (CURES.has(notice.code)) note.append(" ", html("b", {}, CURES.get(notice.code)));
          return note;
        }),
  };
}

/** A table of [label, value] about one topic, with the warnings that touch it right below. */
export function readings(numbered, { id, title, topics }, rows) {
  const line = ([label, value]) => row([label, [numbered.marks(topics), value]]);
  return html(
    "div",
    { id, class: "readings" },
    html("table", {}, html("caption", {}, title), html("tbody", {}, rows.filter(Boolean).map(line))),
    numbered.notes(topics),
  );
}

/** The few numbers that matter most, each [name, topics, label, value, detail], above their warnings. */
export function headlines(numbered, items) {
  const tile = ([name, topics, label, value, detail]) =>
    html(
      "div",
      { class: "tile", "data-number": name },
      html("span", {}, label),
      html("b", {}, value, numbered.marks([topics, "size"].flat())),
      html("small", {}, detail),
    );
  return html(
    "div",
    { class: "card headlines" },
    html("div", { class: "tiles" }, items.map(tile)),
    numbered.notes(),
  );
}
