// The entrance curves, on logarithmic axes.
import { svg } from "./dom.js";

const [WIDTH, HEIGHT] = [480, 290];
const PLOT = { left: 48, right: WIDTH - 14, top: 24, bottom: HEIGHT - 42 };
const COLOURS = { T: "#0072b2", H1: "#d55e00", H2: "#009e73" };

const logScale = (low, high, from, to) => (value) =>
  from + ((to - from) * Math.log(value / low)) / Math.log(high / low);

function ticks(low, high, steps) {
  const all = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high) + 1e-9; power++) {
    all.push(...steps.map((step) => Number(`${step}e${power}`)));
  }
  return all.filter((tick) => tick >= low * 0.999 && tick <= high * 1.001);
}

export function entranceChart(entrance, outlet) {
  const { left, right, top, bottom } = PLOT;
  const { x_star: positions } = entrance;
  const values = Object.keys(COLOURS).flatMap((name) => entrance[name].local);
  const [low, high] = [Math.min(...values) / 1.15, Math.max(...values) * 1.15];
  const x = logScale(positions[0], positions.at(-1), left, right);
  const y = logScale(low, high, bottom, top);
  const text = (x, y, anchor, label, more) =>
    svg("text", { x, y, "text-anchor": anchor, ...more }, label);
  const upright = (at, kind) => svg("line", { class: kind, x1: at, x2: at, y1: top, y2: bottom });
  return svg(
    "svg",
    { class: "chart", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": "Local Nu along the channel" },
    ticks(positions[0], positions.at(-1), [1]).flatMap((tick) => [
      upright(x(tick), "grid"),
      text(x(tick), bottom + 16, "middle", tick < 0.01 ? tick.toExponential() : tick),
    ]),
    ticks(low, high, high > 300 * low ? [1] : [1, 2, 3, 5]).flatMap((tick) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(tick), y2: y(tick) }),
      text(left - 6, y(tick) + 4, "end", tick),
    ]),
    Object.entries(COLOURS).flatMap(([name, colour], k) => [
      svg("polyline", {
        stroke: colour,
        points: entrance[name].local.map((value, i) => [x(positions[i]), y(value)]).join(" "),
      }),
      text(right - 8, top + 18 + 16 * k, "end", name, { fill: colour, "font-weight": 700 }),
    ]),
    upright(x(outlet), "outlet"),
    text(x(outlet), top - 7, "middle", "outlet"),
    text((left + right) / 2, HEIGHT - 6, "middle", "x* = x / (Dh·Re·Pr)"),
    text(-(top + bottom) / 2, 13, "middle", "local Nu on Dh", { transform: "rotate(-90)" }),
  );
}
