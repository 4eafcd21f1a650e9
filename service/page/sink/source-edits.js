// Changing, adding and removing the design's sources.
import { parseNumber, rounded } from "../common/format.js";
import { changeDesign, design } from "./design.js";
import { cornersOf, rectangleOf, sizeOf, sourcesOf } from "./sources.js";

// A new source has these shares of the footprint's sides, and of the first source's power.
const [NEW_SIZE, NEW_POWER] = [0.2, 0.1];
// The places that it may take in each direction, as shares of the footprint from its centre.
const NEW_PLACES = [-0.375, 0.375, 0];

const setSources = (sources, more) => changeDesign({ sources, isTyped: true, ...more });

/** Turns the one chip into a list of one source, which has a place. */
export const listChip = () => setSources(sourcesOf(design()));

/** Turns a list of one source back into the one chip. */
export function centreChip() {
  const [{ power, width, length, interface: own }] = sourcesOf(design());
  const paste = String(own ?? "").trim() || design().interface;
  const chip = { power, chipWidth: width, chipLength: length, interface: paste };
  setSources(undefined, { ...chip, search: searchWithout(0) });
}

export function changeSource(index, changes) {
  const sources = sourcesOf(design());
  setSources(sources.with(index, { ...sources[index], ...changes }));
}

function sharedArea(one, other) {
  const [[low, high], [otherLow, otherHigh]] = [one, other].map(cornersOf);
  const shared = (axis) => Math.min(high[axis], otherHigh[axis]) - Math.max(low[axis], otherLow[axis]);
  return Math.max(shared(0), 0) * Math.max(shared(1), 0);
}

/** The size and the place of a new source, where it covers least of the others. */
function freePlace(footprint, sources) {
  const size = footprint.map((side) => rounded(NEW_SIZE * side, 2));
  const taken = sources.map(rectangleOf).filter(Boolean);
  const covered = (centre) => taken.reduce((sum, other) => sum + sharedArea({ centre, size }, other), 0);
  const [along, across] = footprint.map((side) => NEW_PLACES.map((share) => rounded(share * side, 3)));
  const centres = along.flatMap((x) => across.map((y) => [x, y]));
  const [x, y] = centres.reduce((best, centre) => (covered(centre) < covered(best) ? centre : best));
  return { length: size[0], width: size[1], x, y };
}

/** Returns the new source's index. */
export function addSource() {
  const sources = sourcesOf(design());
  const footprint = sizeOf(design());
  const power = rounded(NEW_POWER * parseNumber(sources[0].power), 2) || "";
  setSources([...sources, { power, ...(footprint && freePlace(footprint, sources)) }]);
  return sources.length;
}

/** The optimiser's settings go by a source's index, so those of the later sources move up with them. */
function searchWithout(removed) {
  const settings = Object.entries(design().search ?? {}).flatMap(([path, setting]) => {
    const index = Number(/^sources\[(\d+)\]/.exec(path)?.[1]);
    if (index === removed) return [];
    return [[index > removed ? path.replace(index, index - 1) : path, setting]];
  });
  return Object.fromEntries(settings);
}

export function removeSource(index) {
  setSources(sourcesOf(design()).toSpliced(index, 1), { search: searchWithout(index) });
}
