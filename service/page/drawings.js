// Opening a drawing, from the file dialog or by dropping it anywhere on the page.
import { call } from "./api.js";
import { byId, html, showError } from "./dom.js";
import { short } from "./format.js";

export function setUpDrawings(onSection) {
  let latest = 0;

  async function open(file, region) {
    const number = ++latest;
    const query = new URLSearchParams({ filename: file.name, ...(region >= 0 && { region }) });
    const { answer, problem } = await call(`v1/import?${query}`, file);
    if (number !== latest) return;
    if (answer) return onSection(answer.section, answer.warnings);
    const choices = (problem.regions ?? []).map(({ region, area }) =>
      html("button", { onclick: () => open(file, region) }, `Region ${region}: area ${short(area)}`),
    );
    const detail = `${file.name}: ${choices.length ? "it has several regions. Choose one." : problem.detail}`;
    showError(byId("error"), { detail }, html("div", { class: "buttons" }, choices));
  }

  const picker = byId("file");
  byId("open").onclick = () => picker.click();
  picker.onchange = () => {
    if (picker.files.length) open(picker.files[0]);
    picker.value = "";
  };
  for (const type of ["dragover", "dragleave", "drop"]) {
    addEventListener(type, (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      byId("stage").classList.toggle("dropping", type === "dragover");
      if (type === "drop" && event.dataTransfer.files.length) open(event.dataTransfer.files[0]);
    });
  }
}
