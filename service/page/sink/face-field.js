// The temperatures of one face, {x, y, rows}: a grid of uneven spacing in mm, with a row in K for each y.
import { extent } from "../common/ranges.js";
import { fromSI } from "../common/units.js";
import { BANDS, palette } from "../section/colours.js";

export const COLOURS = "heat";
// The canvas is stretched over the footprint, so it need not be painted again when that is resized.
const PIXELS = 800;

/** One face's field from an answer's `fields`, or null if the heat sink has no such face. */
export function fieldOf(fields, face) {
  const [x, y] = [fields.x, fields.y].map((values) => values.map((value) => fromSI(value, "mm")));
  return fields[face] ? { x, y, rows: fields[face] } : null;
}

/** The interval of the grid that holds a value, and how far along it the value lies. */
function locate(grid, value) {
  const following = grid.findIndex((line) => line > value);
  const index = following < 0 ? grid.length - 2 : Math.max(following - 1, 0);
  return { index, share: (value - grid[index]) / (grid[index + 1] - grid[index]) };
}

const between = (from, to, share) => from + share * (to - from);

function interpolate(rows, column, row) {
  const along = (values) => between(values[column.index], values[column.index + 1], column.share);
  return between(along(rows[row.index]), along(rows[row.index + 1]), row.share);
}

export const temperatureAt = ({ x, y, rows }, point) =>
  interpolate(rows, locate(x, point[0]), locate(y, point[1]));

/** {point, temperature}. The grid passes through each source's peak, so it misses none of them. */
export function hottestPoint({ x, y, rows }) {
  const temperatures = rows.flat();
  const [, temperature] = extent(temperatures);
  const index = temperatures.indexOf(temperature);
  return { point: [x[index % x.length], y[Math.floor(index / x.length)]], temperature };
}

/** Fills the canvas with the field, in colours that run from `low` to `high`. */
export function paintFace(canvas, { x, y, rows }, [low, high]) {
  const pixelsOn = (grid) =>
    Array.from({ length: PIXELS }, (_, k) => locate(grid, between(grid[0], grid.at(-1), (k + 0.5) / PIXELS)));
  const [columns, rowsFromTop] = [pixelsOn(x), pixelsOn(y).reverse()];
  const colours = palette(COLOURS);
  const image = new ImageData(PIXELS, PIXELS);
  const pixels = new Uint32Array(image.data.buffer);
  let next = 0;
  for (const row of rowsFromTop) {
    for (const column of columns) {
      const share = (interpolate(rows, column, row) - low) / (high - low || 1);
      pixels[next++] = colours[(share * (BANDS - 1e-6)) | 0];
    }
  }
  canvas.width = canvas.height = PIXELS;
  canvas.getContext("2d").putImageData(image, 0, 0);
}
