// A channel's rating: its numbers, its profiles, and the effects that matter at its size.
import { chart } from "../common/chart.js";
import { card, hint, html, prose } from "../common/dom.js";
import { headlines, numberWarnings, readings } from "../common/warnings.js";
import { prefixed, short, words } from "../common/format.js";
import { celsius, fromSI, volumeFlow } from "../common/units.js";

const DROPS = {
  developed: "Drop by friction",
  entrance: "Drop by the developing flow",
  acceleration: "Drop by speeding up",
  fittings: "Drop in the fittings",
};
// In K: less than this between a wall's mean and its extreme is not worth a line.
const EVEN_WALL = 0.01;

function profileCards({ profiles, power, method }) {
  const along = (values, unit) =>
    values.map((value, k) => [fromSI(profiles.x[k], "mm"), fromSI(value, unit)]);
  const drawn = (y, series) => chart({ x: { label: "Distance from the inlet (mm)" }, y, series });
  const { wall_temperature: wall, hottest_wall_temperature: extreme, pressure } = profiles;
  const temperatures = [
    { name: "fluid", points: along(profiles.bulk_temperature, "°C") },
    { name: "wall, mean", points: along(wall, "°C") },
  ];
  if (extreme.some((value, k) => Math.abs(value - wall[k]) > EVEN_WALL)) {
    const name = `wall, ${power < 0 ? "coldest" : "hottest"}`;
    temperatures.push({ name, points: along(extreme, "°C"), dashed: true, colour: 1 });
  }
  const excess = pressure.map((value) => value - pressure.at(-1));
  const unit = excess[0] < 1e3 ? "Pa" : "kPa";
  return [
    card("Temperatures", drawn({ label: "Temperature (°C)" }, temperatures)),
    card(
      "Pressure",
      drawn({ label: `Above the outlet (${unit})`, fromZero: true }, [{ points: along(excess, unit) }]),
    ),
    card(
      "Local Nusselt number",
      // At the inlet itself it is infinite.
      drawn({ label: "Nu on Dh", log: true }, [{ points: along(profiles.Nu).slice(1), colour: 2 }]),
      hint("Method: ", prose(method.heat_transfer)),
    ),
  ];
}

function effectCard(effects) {
  const item = ([name, { source, verdict, significant, included }]) => {
    const kind = significant ? "matters" : significant === null ? "unknown" : "minor";
    const badge = significant ? (included ? "included" : "left out") : kind;
    return html(
      "li",
      { title: source },
      html("span", { class: `badge ${badge.replace(" ", "-")}` }, badge),
      html("span", {}, html("b", {}, `${words(name)}. `), prose(verdict)),
    );
  };
  const having = (significant) =>
    Object.entries(effects).filter(([, effect]) => effect.significant === significant);
  const list = (entries) => html("ul", { class: "effects" }, entries.map(item));
  const others = [...having(null), ...having(false)];
  return html(
    "div",
    { class: "card wide" },
    html("h2", {}, "Effects that matter at this size"),
    having(true).length ? list(having(true)) : hint("None of those that can be judged from these inputs."),
    html(
      "details",
      { id: "other-effects" },
      html("summary", {}, `${others.length} that are minor or unknown`),
      list(others),
    ),
  );
}

function detailCard(answer, numbered) {
  const { pressure_drop: drop, wall_temperature: wall, profiles } = answer;
  const flow = [
    ["Mean velocity", prefixed(answer.velocity, "m/s")],
    profiles.mach && ["Mach number at the outlet", short(profiles.mach.at(-1), 3)],
    ["Mass flow", prefixed(fromSI(answer.mass_flow, "g/s"), "g/s")],
    ...Object.entries(DROPS).map(([part, label]) => drop[part] && [label, prefixed(drop[part], "Pa")]),
  ];
  const heat = [
    ["Mean Nu on Dh", short(answer.Nu_mean)],
    ["Mean coefficient h", prefixed(answer.heat_transfer_coefficient, "W/(m²·K)")],
    ["Mean heat flux", `${short(fromSI(answer.heat_flux, "W/cm²"))} W/cm²`],
    ["Wall, mean over the length", celsius(wall.mean)],
  ];
  return html(
    "div",
    { class: "card" },
    readings(numbered, { title: "Flow", topics: ["flow", "size"] }, flow),
    readings(numbered, { title: "Heat transfer", topics: ["heat", "nusselt", "size"] }, heat),
  );
}

export function ratingParts(request, answer, notes) {
  const { pressure_drop: drop, wall_temperature: wall, power } = answer;
  const numbered = numberWarnings("channel", [...notes, ...answer.warnings]);
  const heat = `${prefixed(Math.abs(power), "W")} ${power < 0 ? "given off" : "taken up"}`;
  const extreme = `${power < 0 ? "coldest" : "hottest"} point ${celsius(wall.peak)}`;
  // What was given is in no doubt, and what follows from a doubtful number is.
  const byFlow = "pressure_drop" in request ? ["flow"] : [];
  const [ofFluid, ofWall] = "wall_temperature" in request ? ["heat", "fluid"] : ["fluid", "heat"];
  return [
    headlines(numbered, [
      [
        "drop",
        "flow",
        "Pressure drop",
        prefixed(drop.total, "Pa"),
        `${prefixed(answer.pumping_power, "W")} to pump`,
      ],
      [
        "flow",
        "flow",
        "Flow",
        volumeFlow(answer.volume_flow),
        `Re ${short(answer.reynolds)}, ${answer.regime}`,
      ],
      ["outlet", [ofFluid, ...byFlow], "Fluid at the outlet", celsius(answer.outlet_temperature), heat],
      ["wall", [ofWall, ...byFlow], "Wall at the outlet", celsius(wall.outlet), extreme],
    ]),
    profileCards(answer),
    detailCard(answer, numbered),
    effectCard(answer.effects),
  ];
}
