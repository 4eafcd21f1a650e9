// A heat sink's rating: its numbers, the parts of its resistance, the pump's curve and its temperatures.
import { chart } from "../common/chart.js";
import { card, hint, html, row, table } from "../common/dom.js";
import { headlines, numberWarnings } from "../common/warnings.js";
import { prefixed, short, words } from "../common/format.js";
import { celsius, flowUnit, fromSI, volumeFlow } from "../common/units.js";
import { diagram } from "./diagram.js";

const PARTS = {
  interface: "paste or solder",
  spreading: "from a small chip",
  conduction: "through the metal",
  convection: "wall to coolant",
  coolant: "its own warming",
};

export function sinkHeadlines(answer, notes) {
  const { thermal_resistance: resistance, pressure_drop: drop, channel } = answer;
  const outlet = `coolant out at ${celsius(answer.outlet_temperature, 1)}`;
  const pumping = `${prefixed(answer.pumping_power, "W", 3)} to pump`;
  return headlines(numberWarnings("sink", [...notes, ...answer.warnings]), [
    ["peak", ["heat", "flow"], "Peak temperature", celsius(answer.peak_temperature, 1), outlet],
    [
      "resistance",
      ["heat", "flow"],
      "Thermal resistance",
      `${short(resistance.total, 3)} K/W`,
      "from the peak to the inlet",
    ],
    [
      "flow",
      "flow",
      "Flow",
      volumeFlow(answer.volume_flow, 3),
      `Re ${short(channel.reynolds, 3)}, ${channel.regime}`,
    ],
    ["drop", "flow", "Pressure drop", prefixed(drop.total, "Pa", 3), pumping],
  ]);
}

function resistanceTable({ total, ...parts }, power) {
  const largest = Math.max(...Object.values(parts));
  const line = ([name, value]) => {
    const bar = html("i", { class: "bar", style: { width: `${(100 * Math.max(value, 0)) / largest}%` } });
    const heading = [words(name), html("small", {}, ` ${PARTS[name] ?? ""}`), bar];
    return row(
      [heading, short(value, 3), (value * power).toFixed(1), `${Math.round((100 * value) / total)}%`],
      { "data-part": name },
    );
  };
  return table({ id: "resistance" }, ["Part", "K/W", "rise (K)", "share"], Object.entries(parts).map(line));
}

function pumpChart({ curves, volume_flow: flow, pressure_drop: { total: drop } }) {
  const units = [flowUnit(flow), drop < 1e3 ? "Pa" : "kPa"];
  const shown = (point) => point.map((value, axis) => fromSI(value, units[axis]));
  return chart({
    height: 200,
    x: { label: `Flow (${units[0]})`, fromZero: true },
    y: { label: `Pressure (${units[1]})`, fromZero: true },
    series: [
      { name: "heat sink (estimated)", points: curves.heat_sink.map(shown) },
      ...(curves.pump ? [{ name: "pump", points: curves.pump.map(shown), colour: 2 }] : []),
    ],
    marks: [{ point: shown([flow, drop]), label: "operating point" }],
  });
}

function temperatureChart({ profiles: { x, base, coolant }, peak_temperature: peak }) {
  const along = (values) => values.map((value, k) => [fromSI(x[k], "mm"), fromSI(value, "°C")]);
  return chart({
    height: 200,
    x: { label: "Distance from the inlet (mm)" },
    y: { label: "Temperature (°C)" },
    series: [
      { name: "heated face of the base", points: along(base), colour: 1 },
      { name: "coolant", points: along(coolant), colour: 0 },
    ],
    marks: [
      {
        point: [fromSI(x[base.indexOf(Math.max(...base))], "mm"), fromSI(peak, "°C")],
        label: "peak, on the chip",
      },
    ],
  });
}

export const sinkCards = (request, answer, measured) => [
  card(
    "The channels",
    diagram(request, answer, measured),
    hint("The flow is taken to be shared evenly among them."),
  ),
  card("Parts of the resistance", resistanceTable(answer.thermal_resistance, request.power)),
  card("Operating point", pumpChart(answer)),
  card("Temperatures along the hottest channel", temperatureChart(answer)),
];
