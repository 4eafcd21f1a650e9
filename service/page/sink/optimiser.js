// Running the optimiser, with its progress and a way to cancel, and taking over what it found.
import { call, jsonLines } from "../common/api.js";
import { button, byId, fill, hint, html, row, showError, table } from "../common/dom.js";
import { warning } from "../common/warnings.js";
import { atPath } from "../common/form.js";
import { counted, rounded, short } from "../common/format.js";
import { addCopyButtons } from "../common/snippets.js";
import { fromSI } from "../common/units.js";
import { design, replaceDesign } from "./design.js";
import { AIMS, keepRanges, limitFields, searchRequest, variables } from "./goal.js";
import { listedSources } from "./sources.js";

const DIGITS = 5;

let running = null;
let redraw;

/** Rounding away from zero would often leave room for one channel less, or push a source over the edge. */
function roundedTowardZero(value) {
  if (!value) return 0;
  const step = 10 ** (Math.floor(Math.log10(Math.abs(value))) - DIGITS + 1);
  return rounded(Math.trunc(rounded(value / step)) * step);
}

/** The design with the given values, by path, in place of its own. */
function withValues(start, values) {
  const changed = structuredClone(start);
  const ownerOf = ({ path, isPlace, source }) => {
    if (isPlace) return listedSources(changed)[source];
    return path.startsWith("section.") ? changed.section : changed;
  };
  for (const variable of variables(start).filter(({ path }) => path in values)) {
    ownerOf(variable)[variable.name] = roundedTowardZero(variable.shown(values[variable.path]));
  }
  return changed;
}

function take(values) {
  replaceDesign({ ...values, isTyped: true, search: design().search });
  redraw();
}

/** The sizes before and after, and what is known of the answer: all of it at the end, else the aim. */
function comparison(start, request, { values, objective, result, limits = [] }) {
  const binding = (path) => {
    const { binds, kind } = limits.find((limit) => limit.path === path) ?? {};
    if (!binds) return "";
    return kind === "bound"
      ? `at the ${binds === "min" ? "lower" : "upper"} end of its range`
      : "at its limit";
  };
  const heading = (label, unit, path) => [
    unit ? `${label} (${unit}) ` : label,
    html("small", {}, binding(path)),
  ];
  const sizes = variables(start)
    .filter(({ path }) => path in values)
    .map(({ path, label, unit, value, shown }) =>
      row([heading(label, unit, path), short(value), short(shown(values[path]))]),
    );
  const numbers = result
    ? [
        { path: "count", label: "Channels" },
        { path: "thermal_resistance.total", ...AIMS["thermal_resistance.total"] },
        ...limitFields(start),
      ]
    : [{ path: request.minimize, ...AIMS[request.minimize] }];
  const line = ({ path, label, unit }) => {
    const shown = (value) => (value === undefined ? "" : short(fromSI(value, unit)));
    const cells = [shown(atPath(start.answer, path)), shown(result ? atPath(result, path) : objective)];
    return row([heading(label, unit, path), ...cells], { class: path === request.minimize && "selected" });
  };
  return table(
    { id: "found" },
    ["Design", "start", result ? "best" : "best so far"],
    [...sizes, ...numbers.map(line)],
  );
}

function offer(start, values) {
  const { answer, ...original } = start;
  const use = () => {
    take(withValues(original, values));
    fill(byId("search-offer"), button("Back to the start", back, { id: "use-design" }));
  };
  const back = () => {
    take(original);
    offer(start, values);
  };
  fill(byId("search-offer"), button("Use this design", use, { id: "use-design", class: "primary" }));
}

function setRunning(controller) {
  running = controller;
  byId("search-progress").hidden = !controller;
  byId("optimise").textContent = controller ? "Cancel" : "Optimise";
  byId("optimise").classList.toggle("primary", !controller);
}

/** A result no longer belongs to a design that has been changed since. */
export function forgetSearch() {
  if (running) return;
  for (const id of ["search-result", "search-offer", "search-status"]) fill(byId(id));
  showError(byId("search-error"), null);
}

async function optimise(ratingOf) {
  const { request, problem: fault } = searchRequest();
  showError(byId("search-error"), fault);
  if (fault) return;
  keepRanges();
  const start = { ...structuredClone(design()), answer: ratingOf(request.request) };
  const say = (text) => (byId("search-status").textContent = text);
  let best = null;
  async function read(response) {
    for await (const { progress, ...end } of jsonLines(response)) {
      if (!progress) return end;
      say(
        `${counted(progress.evaluations, "design")} tried. The search ends by itself, or after ${progress.max_evaluations}.`,
      );
      // The trial may be `relaxed`, with a fraction of a channel, but `values` is always a design that
      // can be built. So the page shows and keeps only that, and nothing of the trial itself.
      if (progress.values) fill(byId("search-result"), comparison(start, request, (best = progress)));
    }
    return { error: { detail: "The connection ended before the search did." } };
  }
  forgetSearch();
  say("Starting…");
  setRunning(new AbortController());
  const { answer, problem } = await call("v1/optimize", request, {
    accept: "application/x-ndjson",
    signal: running.signal,
    read,
  });
  setRunning(null);
  const { result, error = problem } = answer ?? {};
  if (result) {
    say(
      `${result.converged ? "Finished" : "Stopped unfinished"} after ${counted(result.evaluations, "design")}.`,
    );
    fill(
      byId("search-result"),
      comparison(start, request, result),
      result.warnings.map((notice) => warning(notice)),
      result.converged && hint("No design near this one is better. One far from it could be."),
    );
  } else if (error.code === "cancelled") {
    say(best ? "Cancelled. The best design so far is no optimum." : "Cancelled.");
  } else {
    say("");
    showError(byId("search-error"), error);
  }
  if (result ?? best) offer(start, (result ?? best).values);
}

/** `ratingOf` gives the answer to a heat sink's request, if it is at hand. */
export function setUpOptimiser(onDesign, ratingOf) {
  redraw = onDesign;
  byId("to-optimiser").onclick = () => {
    byId("optimiser").scrollIntoView({ block: "end" });
    byId("optimise").focus();
  };
  byId("optimise").onclick = () => (running ? running.abort() : optimise(ratingOf));
  addCopyButtons(byId("search-copy"), "optimize", () => searchRequest().request);
}
