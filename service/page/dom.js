// Elements are only ever given text as text, so a wall's or a file's name cannot become markup.

export const byId = (id) => document.getElementById(id);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (value !== false && value !== undefined) element.setAttribute(name, value);
  }
  element.append(...children.flat());
  return element;
}

export const html = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const option = (value, text) => html("option", { value }, text);

export const row = ([heading, ...cells], attributes = {}) =>
  html("tr", attributes, html("th", { scope: "row" }, heading), cells.map((c) => html("td", {}, c)));

export function table(id, headings, rows) {
  const head = html("tr", {}, headings.map((text) => html("th", { scope: "col" }, text)));
  return html("table", { id }, html("thead", {}, head), html("tbody", {}, rows));
}

export const warnings = (notices) =>
  notices.map((notice) => html("p", { class: "warning" }, notice.message));

export function showError(box, problem, ...controls) {
  box.hidden = !problem;
  box.replaceChildren(...(problem ? [problem.detail, ...controls] : []));
}
