// A heat sink's rating: its numbers, the parts of its resistance, the pump's curve and its temperatures.
import { chart } from "../common/chart.js";
import { card, hint, html, row, table } from "../common/dom.js";
import { headlines, numberWarnings } from "../common/warnings.js";
import { fixed, prefixed, short, words } from "../common/format.js";
import { celsius, flowUnit, fromSI, volumeFlow } from "../common/units.js";
import { channelShares } from "./channel-shares.js";
import { diagram } from "./diagram.js";
import { sourceName } from "./sources.js";

const PARTS = {
  interface: "paste or solder",
  spreading: "from uneven heating",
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

export function sourceTable(request, { sources, peak_temperature: highest }) {
  const nameOf = (index) => (request.sources ? sourceName(sources[index], index) : "chip");
  const degrees = (kelvin) => fixed(fromSI(kelvin, "°C"), 1);
  const line = ({ power, peak_temperature: peak, mean_temperature: mean }, index) =>
    row([nameOf(index), short(power), degrees(peak), degrees(mean)], {
      class: sources.length > 1 && peak === highest && "selected",
    });
  return table({ id: "source-temperatures" }, ["Source", "W", "peak (°C)", "mean (°C)"], sources.map(line));
}

function resistanceTable({ thermal_resistance: { total, ...parts }, sources }) {
  const power = sources.reduce((sum, source) => sum + source.power, 0);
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

function temperatureChart({ footprint }, { profiles, sources, peak_temperature: peak }) {
  const { x: fromEdge, base, coolant } = profiles;
  const { peak_x: peakX } = sources.find((source) => source.peak_temperature === peak);
  // The map and the sources measure x from the footprint's centre, so this chart does too.
  const x = fromEdge.map((distance) => fromSI(distance - footprint.length / 2, "mm"));
  const along = (values) => values.map((value, k) => [x[k], fromSI(value, "°C")]);
  return chart({
    height: 200,
    x: { label: "x, along the channels (mm)" },
    y: { label: "Temperature (°C)" },
    series: [
      { name: "heated face", points: along(base), colour: 1 },
      { name: "coolant", points: along(coolant), colour: 0 },
    ],
    marks: [
      {
        point: [fromSI(peakX, "mm"), fromSI(peak, "°C")],
        label: "peak, on the source",
      },
    ],
  });
}

export const sinkCards = (request, answer, measured) => [
  card(
    "The channels",
    diagram(request, answer, measured),
    hint(`The flow is taken to be shared evenly among ${answer.passes > 1 ? "those of each pass" : "them"}.`),
  ),
  card(
    "Parts of the resistance",
    resistanceTable(answer),
    hint(
      `The total's numerical error is about ${short(100 * answer.error, 1)}%. `,
      "That leaves out the error of any correlation.",
    ),
  ),
  card("Operating point", pumpChart(answer)),
  card("Temperatures along the hottest line", temperatureChart(request, answer)),
  channelShares(answer),
];
