// The sources in the form: a folded group of fields for each, and the buttons that add and remove them.
import { button, byId, fill, html } from "../common/dom.js";
import { fieldRow } from "../common/form.js";
import { design } from "./design.js";
import { addSource, centreChip, changeSource, listChip, removeSource } from "./source-edits.js";
import { AXES, listedSources, MOST_SOURCES, sourceFields, sourceName } from "./sources.js";

/** The index of the source that was last unfolded. Only one is open, which keeps the form short. */
let opened = 0;

const idOf = (index) => `source-${index}`;

export function openSource(index) {
  opened = index;
  for (const group of document.querySelectorAll("#sources details")) group.open = group.id === idOf(index);
}

/** Unfolds the first source that has a field marked as faulty, unless the user is typing in another. */
export function openFaultySource() {
  const groups = [...document.querySelectorAll("#sources details")];
  const index = groups.findIndex((group) => group.querySelector("[aria-invalid=true]"));
  if (index >= 0 && !byId("sources").contains(document.activeElement)) openSource(index);
}

/** Brings a source's x and y up to date while it is moved in the picture. */
export function showPlace(index) {
  const source = listedSources(design())[index];
  for (const name of AXES) byId(`${idOf(index)}-${name}`).value = source[name];
}

function title(index) {
  const source = listedSources(design())[index];
  return [sourceName(source, index), " ", html("small", {}, `${source.power ?? ""} W`)];
}

function sourceGroup(source, index, onChange, onNewList) {
  const summary = html("summary", { id: `${idOf(index)}-title` }, title(index));
  const row = (field) =>
    fieldRow(idOf(index), field, source[field.name], (text) => {
      changeSource(index, { [field.name]: text });
      fill(summary, title(index));
      onChange();
    });
  const isAlone = listedSources(design()).length === 1;
  const remove = () => {
    if (isAlone) centreChip();
    else removeSource(index);
    opened = Math.max(index - 1, 0);
    onNewList();
    byId("add-source").focus();
  };
  return html(
    "details",
    { id: idOf(index), open: index === opened, ontoggle: ({ target }) => target.open && openSource(index) },
    summary,
    html("div", { class: "fields" }, sourceFields(design(), index).map(row)),
    html("div", { class: "buttons quiet" }, button(isAlone ? "Back to a centred chip" : "Remove it", remove)),
  );
}

/** `onChange` is called after a field has changed, and `onNewList` when the form must be made anew. */
export function sourceForm(onChange, onNewList) {
  const sources = listedSources(design());
  if (opened >= sources.length) opened = 0;
  const edit = (index, name) => {
    opened = index;
    onNewList();
    byId(`${idOf(index)}-${name}`).focus();
  };
  const add = () => edit(addSource(), "name");
  const place = () => {
    listChip();
    edit(0, "x");
  };
  return html(
    "div",
    { id: "sources", class: "field wide" },
    sources.map((source, index) => sourceGroup(source, index, onChange, onNewList)),
    html(
      "div",
      { class: "buttons" },
      button("Add a source", add, { id: "add-source", disabled: sources.length >= MOST_SOURCES }),
      sources.length === 0 && button("Place the chip", place),
    ),
  );
}
