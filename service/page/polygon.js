// A polygon's points are [x, y], [x, y, bulge] or {x, y, bulge, controls, weights, wall}.

const STEPS = 24;

export const position = (point) => (Array.isArray(point) ? point.slice(0, 2) : [point.x, point.y]);

export const moved = (point, [x, y]) =>
  Array.isArray(point) ? [x, y, ...point.slice(2)] : { ...point, x, y };

export const ringsOf = (section) => [section.points, ...(section.holes ?? [])];

export const isPoint = (point) =>
  point instanceof Object && position(point).filter(Number.isFinite).length === 2;

export const isPolygon = (section) =>
  section.type === "polygon" &&
  Array.isArray(section.holes ?? []) &&
  ringsOf(section).every((ring) => Array.isArray(ring) && ring.every(isPoint));

/** Each edge as a wall, like those of an answer: this also draws outlines that were refused. */
export const wallsOf = (section) =>
  ringsOf(section).flatMap((ring, r) =>
    ring.map((point, k) => ({
      name: point.wall ?? (r ? `hole${r - 1}` : `edge${k}`),
      outline: trace(point, position(ring[(k + 1) % ring.length])),
    })),
  );

function trace(point, end) {
  const start = position(point);
  const bulge = point[2] ?? point.bulge;
  if (!bulge && !Array.isArray(point.controls)) return [start, end];
  const at = bulge ? arc(start, end, bulge) : bezier([start, ...point.controls, end], point.weights);
  return Array.from({ length: STEPS + 1 }, (_, k) => at(k / STEPS));
}

function arc([x, y], [endX, endY], bulge) {
  const half = 2 * Math.atan(bulge);
  const [length, heading] = [Math.hypot(endX - x, endY - y), Math.atan2(endY - y, endX - x)];
  return (t) => {
    const [reach, angle] = [(length * Math.sin(half * t)) / Math.sin(half), heading + half * (t - 1)];
    return [x + reach * Math.cos(angle), y + reach * Math.sin(angle)];
  };
}

function bezier(points, weights) {
  return (t) => {
    let net = points.map(([x, y], k) => [x, y, 1].map((value) => value * (weights?.[k] ?? 1)));
    while (net.length > 1) {
      net = net.slice(1).map((next, k) => next.map((value, i) => net[k][i] * (1 - t) + value * t));
    }
    const [[x, y, weight]] = net;
    return [x / weight, y / weight];
  };
}

/** Halves the edge after point k; an arc stays the same arc. False for a spline. */
export function splitEdge(ring, k) {
  const point = ring[k];
  if (point.controls) return false;
  const [start, end] = [position(point), position(ring[(k + 1) % ring.length])];
  const bulge = point[2] ?? point.bulge;
  const middle = bulge ? arc(start, end, bulge)(0.5) : start.map((value, i) => (value + end[i]) / 2);
  const half = Math.tan(Math.atan(bulge) / 2);
  if (bulge) ring[k] = Array.isArray(point) ? [...start, half] : { ...point, bulge: half };
  ring.splice(k + 1, 0, moved(ring[k], middle));
  return true;
}

/** The adiabatic walls' names after outline point k was doubled (+1) or removed (-1). */
export const renumbered = (names, k, change) =>
  names.flatMap((name) => {
    const number = Number(/^edge(\d+)$/.exec(name)?.[1]);
    if (number === k) return change > 0 ? [name, `edge${k + 1}`] : [];
    return number > k ? [`edge${number + change}`] : [name];
  });
