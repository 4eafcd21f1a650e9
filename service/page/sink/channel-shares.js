// What each channel takes up and how warm its coolant leaves: two charts, and a table of the same.
import { chart } from "../common/chart.js";
import { fill, hint, html, row, table } from "../common/dom.js";
import { counted, fixed, short, whole } from "../common/format.js";
import { fromSI } from "../common/units.js";

// With more channels than this, their dots would run together, so a line joins them.
const MOST_DOTS = 60;

/** The table stays unfolded from one rating to the next. */
let isTableOpen = false;

function acrossChart(channels, axis, valueOf, colour) {
  const points = channels.map((channel) => [fromSI(channel.y, "mm"), valueOf(channel)]);
  return chart({
    height: 170,
    x: { label: "y, across the channels (mm)" },
    y: axis,
    series: [{ points, colour, dots: channels.length <= MOST_DOTS }],
  });
}

function channelTable(channels) {
  const line = ({ number, pass_number: pass, y, heat, outlet_temperature: outlet }) =>
    row([whole(number), pass, short(fromSI(y, "mm")), short(heat), fixed(fromSI(outlet, "°C"), 2)]);
  const headings = ["Channel", "pass", "y (mm)", "heat (W)", "outlet (°C)"];
  return table({ id: "channel-shares" }, headings, channels.map(line));
}

function foldedTable(channels) {
  const box = html("div", { class: "long-table", tabindex: 0 });
  // There may be 2,000 rows, so they are only made for a user who asks for them.
  const ontoggle = ({ target }) => {
    isTableOpen = target.open;
    fill(box, isTableOpen && channelTable(channels));
  };
  return html("details", { open: isTableOpen, ontoggle }, html("summary", {}, "As a table"), box);
}

export function channelShares({ channels, count }) {
  const outlet = (channel) => fromSI(channel.outlet_temperature, "°C");
  return html(
    "div",
    { class: "card wide" },
    html("h2", {}, "Channel by channel"),
    html(
      "div",
      { class: "side-by-side" },
      acrossChart(channels, { label: "Heat (W)", fromZero: true }, ({ heat }) => heat, 1),
      acrossChart(channels, { label: "Outlet (°C)" }, outlet, 0),
    ),
    channels.length < count &&
      hint(`A sample of ${whole(channels.length)} of the ${counted(count, "channel")}.`),
    foldedTable(channels),
  );
}
