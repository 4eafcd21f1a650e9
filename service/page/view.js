const MARGIN = 26;

/** The map between a section's coordinates and the pixels of an element, at one scale. */
export function fitView(points, element) {
  const { width, height } = element.getBoundingClientRect();
  const [[left, right], [bottom, top]] = [0, 1].map((axis) =>
    points.reduce(
      ([low, high], point) => [Math.min(low, point[axis]), Math.max(high, point[axis])],
      [Infinity, -Infinity],
    ),
  );
  const fit = Math.min((width - 2 * MARGIN) / (right - left), (height - 2 * MARGIN) / (top - bottom));
  const scale = Number.isFinite(fit) && fit > 0 ? fit : 1;
  const [x0, y0] = [(left + right) / 2, (bottom + top) / 2];
  // Dragged points land on round numbers, a pixel or a few apart.
  const step = 10 ** Math.ceil(Math.log10(0.5 / scale));
  const snap = (value) => Number((Math.round(value / step) * step).toPrecision(14));
  return {
    width,
    height,
    step,
    snap,
    toScreen: ([x, y]) => [width / 2 + (x - x0) * scale, height / 2 - (y - y0) * scale],
    pointOf(event) {
      const box = element.getBoundingClientRect();
      const [x, y] = [event.clientX - box.left, event.clientY - box.top];
      return [snap(x0 + (x - width / 2) / scale), snap(y0 - (y - height / 2) / scale)];
    },
  };
}
