// The panel that rates the section as a real channel.
import { call, following } from "./api.js";
import { entranceChart } from "./chart.js";
import { byId, html, option, row, showError, table, warnings } from "./dom.js";
import { prefixed, short, words } from "./format.js";
import { addCopyButtons } from "./snippets.js";
import { saveState, sectionRequest, state } from "./state.js";

const ZERO_CELSIUS = 273.15;
const METRES = { m: 1, cm: 1e-2, mm: 1e-3, um: 1e-6, nm: 1e-9, in: 0.0254, mil: 2.54e-5 };
// Each kind's label, and its value in SI.
const FLOWS = {
  reynolds: ["Re", (value) => value],
  volume_flow: ["mL/min", (value) => value / 6e7],
  mass_flow: ["g/s", (value) => value / 1e3],
  pressure_drop: ["Δp (kPa)", (value) => value * 1e3],
};
const HEATS = {
  power: ["Power (W)", (value) => value],
  heat_flux: ["Flux (W/cm²)", (value) => value * 1e4],
  wall_temperature: ["Wall (°C)", (value) => value + ZERO_CELSIUS],
};
const DEFAULTS = {
  fluid: "water",
  length: 10,
  inlet: 20,
  flowKind: "reynolds",
  flow: 200,
  heatKind: "power",
  heat: 1,
  roughness: "",
};
const PAUSE_MS = 300;

const form = byId("channel-form");
const entered = () => Object.fromEntries(new FormData(form));
const tidy = (value) => Number(value.toPrecision(12));

function request() {
  const { fluid, length, inlet, flowKind, flow, heatKind, heat, roughness } = entered();
  const given = (kinds, kind, text) => text && kind && { [kind]: tidy(kinds[kind][1](Number(text))) };
  return {
    ...sectionRequest(),
    fluid,
    length: length ? tidy(length / 1e3) : undefined,
    inlet_temperature: inlet ? tidy(Number(inlet) + ZERO_CELSIUS) : undefined,
    roughness: roughness ? tidy(roughness / 1e6) : undefined,
    ...given(FLOWS, flowKind, flow),
    ...given(HEATS, heatKind, heat),
  };
}

async function rate() {
  const sent = structuredClone(request());
  const { answer, problem } = await call("v1/channel", sent);
  if (answer?.regime !== "laminar") return { answer, problem };
  const diameter = answer.geometry.hydraulic_diameter * METRES[answer.geometry.unit];
  const outlet = sent.length / (diameter * answer.reynolds * answer.fluid.prandtl);
  const [first, last] = [Math.min(1e-4, outlet / 3), Math.max(1, outlet * 3)];
  const x_star = Array.from({ length: 70 }, (_, k) => first * (last / first) ** (k / 69));
  const { section, adiabatic } = sent;
  const entrance = await call("v1/entrance", { section, adiabatic, x_star });
  return { answer, chart: entrance.answer && entranceChart(entrance.answer, outlet) };
}

function show({ answer, problem, chart }, isLatest) {
  showError(byId("channel-error"), problem);
  byId("rating").classList.toggle("stale", !answer || !isLatest);
  if (!answer) return;
  const celsius = (kelvin) => `${(kelvin - ZERO_CELSIUS).toFixed(2)} °C`;
  const rows = [
    ["Pressure drop", prefixed(answer.pressure_drop.total, "Pa")],
    ["Fluid at the outlet", celsius(answer.outlet_temperature)],
    ["Wall, mean", celsius(answer.wall_temperature.mean)],
    ["Wall at the outlet", celsius(answer.wall_temperature.outlet)],
    ["Reynolds number", `${short(answer.reynolds)}, ${answer.regime}`],
    ["Volume flow", `${short(answer.volume_flow * 6e7)} mL/min`],
    ["Heat", prefixed(answer.power, "W")],
    ["Pumping power", prefixed(answer.pumping_power, "W")],
    ["Mean Nu on Dh", short(answer.Nu_mean)],
    ["Mean h", prefixed(answer.heat_transfer_coefficient, "W/(m²·K)")],
  ];
  byId("rating").replaceChildren(
    table("operating-point", ["Operating point", ""], rows.map((cells) => row(cells))),
    chart ?? html("p", {}, answer.method.heat_transfer),
    html("div", { class: "wide" }, warnings(answer.warnings), effectList(answer.effects)),
  );
}

function effectList(effects) {
  const labels = new Map([[true, "matters"], [null, "unknown"], [false, "minor"]]);
  const items = [...labels].flatMap(([significant, label]) =>
    Object.entries(effects)
      .filter(([, effect]) => effect.significant === significant)
      .map(([name, effect]) =>
        html(
          "li",
          { title: effect.source },
          html("span", { class: `badge ${label}` }, label),
          html("span", {}, html("b", {}, `${words(name)}. `), effect.verdict.replaceAll("`", "")),
        ),
      ),
  );
  return html("ul", { class: "effects" }, items);
}

// One at a time, so that a worker stays free for the field.
const refresh = following(rate, show, 1);
let pause;

/** Once a rating has been asked for, it follows every change. */
export function followChannel() {
  if (!state.channel) return;
  byId("rating").classList.add("stale");
  clearTimeout(pause);
  pause = setTimeout(refresh, PAUSE_MS);
}

export function renderChannelForm() {
  for (const [name, fallback] of Object.entries(DEFAULTS)) {
    form.elements.namedItem(name).value = state.channel?.[name] ?? fallback;
  }
}

export function setUpChannel() {
  for (const [name, kinds] of [["flowKind", FLOWS], ["heatKind", HEATS]]) {
    form.elements.namedItem(name).append(...Object.entries(kinds).map(([kind, [label]]) => option(kind, label)));
  }
  const take = (event) => {
    event.preventDefault();
    if (event.type === "submit" || state.channel) state.channel = entered();
    saveState();
    followChannel();
  };
  form.addEventListener("submit", take);
  form.addEventListener("change", take);
  addCopyButtons(byId("channel-copy"), "channel", request);
}
