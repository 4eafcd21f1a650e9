// The coolant's way in the picture of a face: the channels, the inlet, the turns and the outlet.
import { svg } from "../common/dom.js";
import { roundStep } from "../common/ranges.js";
import { fromSI } from "../common/units.js";

// Lines that are closer than this would hide the temperatures, and turns would run together.
const CLOSEST_PIXELS = 6;
// How far outside the footprint a pass's channels are joined, and how far its pipes reach, in pixels.
const [HEADER, PIPE] = [4, 22];
const ARROW_PIXELS = 4;

const pitchInPixels = (camera, { pitch }) => fromSI(pitch, "mm") * camera.scale;

/** One channel in so many is drawn. */
export const channelStride = (camera, answer) =>
  roundStep(Math.max(CLOSEST_PIXELS / pitchInPixels(camera, answer), 1));

export const showsTurns = (camera, answer) =>
  (pitchInPixels(camera, answer) * answer.count) / answer.passes >= CLOSEST_PIXELS;

/** `length` is the footprint's, in mm. */
export function coolantPath(camera, answer, length) {
  const { count, passes } = answer;
  const perPass = count / passes;
  const [[left, middle], [right]] = [-1, 1].map((sign) => camera.toScreen([(sign * length) / 2, 0]));
  const levelOfChannel = (index) => middle - (index - (count - 1) / 2) * pitchInPixels(camera, answer);
  const levelOfPass = (pass) => levelOfChannel((pass + 0.5) * perPass - 0.5);
  // A side is −1 at the left and 1 at the right. The first pass flows to the right, and the next one back.
  const outletSide = (pass) => (pass % 2 ? -1 : 1);
  const beside = (side, pixels) => (side < 0 ? left - pixels : right + pixels);

  const stride = channelStride(camera, answer);
  const channels = [];
  for (let index = Math.floor(((count - 1) % stride) / 2); index < count; index += stride) {
    channels.push(`M${left} ${levelOfChannel(index)}H${right}`);
  }

  // A header joins one end of a pass's channels to its pipe, on which an arrow shows the direction.
  const header = (pass, side) => {
    const [first, last] = [pass * perPass, (pass + 1) * perPass - 1].map(levelOfChannel);
    const [edge, joint, level] = [beside(side, 0), beside(side, HEADER), levelOfPass(pass)];
    const back = -outletSide(pass) * ARROW_PIXELS;
    const tip = beside(side, (HEADER + PIPE) / 2) - back / 2;
    return [
      `M${edge} ${first}H${joint}V${last}H${edge}`,
      `M${joint} ${level}H${beside(side, PIPE)}`,
      `M${tip + back} ${level - ARROW_PIXELS}L${tip} ${level}l${back} ${ARROW_PIXELS}`,
    ];
  };
  const turnAfter = (pass) => {
    const side = outletSide(pass);
    const bend = `M${beside(side, PIPE)} ${levelOfPass(pass)}V${levelOfPass(pass + 1)}`;
    return [...header(pass, side), bend, ...header(pass + 1, side)];
  };
  const lastPass = passes - 1;
  const turns = Array.from({ length: showsTurns(camera, answer) ? lastPass : 0 }, (_, pass) =>
    turnAfter(pass),
  );
  const pipes = [header(0, -1), ...turns, header(lastPass, outletSide(lastPass))];

  // The inlet is named below its pipe and the outlet above its own, where no turn can be.
  const label = (text, side, y) => svg("text", { x: beside(side, 16), y, "text-anchor": "middle" }, text);
  return [
    svg("path", { class: "channels", d: channels.join("") }),
    svg("path", { class: "pipes", d: pipes.flat().join("") }),
    label("in", -1, levelOfPass(0) + 17),
    label("out", outletSide(lastPass), levelOfPass(lastPass) - 9),
  ];
}
