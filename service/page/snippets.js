// "Copy as curl or Python".
import { hasKey } from "./api.js";
import { html } from "./dom.js";

function curl(name, request) {
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  return [
    `curl ${quoted(new URL(`v1/${name}`, location.href).href)}`,
    "-H 'Content-Type: application/json'",
    ...(hasKey() ? ['-H "Authorization: Bearer $DUCTWISE_API_KEY"'] : []),
    `-d ${quoted(JSON.stringify(request))}`,
  ].join(" \\\n  ");
}

function literal(value) {
  if (Array.isArray(value)) return `[${value.map(literal).join(", ")}]`;
  if (value === null) return "None";
  if (typeof value === "boolean") return value ? "True" : "False";
  if (typeof value !== "object") return JSON.stringify(value);
  return `{${entries(value).map((pair) => pair.map(literal).join(": ")).join(", ")}}`;
}

const entries = (object) => Object.entries(object).filter(([, value]) => value !== undefined);

function python(name, request) {
  const keywords = entries(request).map(([key, value]) => `    ${key}=${literal(value)},\n`);
  const call = `result = ductwise.${name}(\n${keywords.join("")})`;
  return `import ductwise\n\n${call}\nprint(result.model_dump_json(indent=2))\n`;
}

export function addCopyButtons(box, name, request) {
  // Shown where the browser keeps the clipboard shut, as it does on plain HTTP to another host.
  const shown = html("textarea", { rows: 6, readonly: "", hidden: "", "aria-label": "The request" });
  const button = (label, write) => {
    const copy = async ({ target }) => {
      shown.value = write(name, request());
      try {
        await navigator.clipboard.writeText(shown.value);
        target.textContent = "Copied";
        setTimeout(() => (target.textContent = label), 1200);
      } catch {
        shown.hidden = false;
        shown.select();
      }
    };
    return html("button", { type: "button", onclick: copy }, label);
  };
  box.replaceChildren(button("Copy as curl", curl), button("Copy as Python", python), shown);
}
