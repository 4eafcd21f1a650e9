import { BANDS, palette } from "./colours.js";
import { byId } from "./dom.js";

const canvas = document.querySelector("#stage canvas");
const [lowest, bar, highest, caption] = byId("legend").children;

/** Paints one of an answer's fields, or nothing. */
export function paintField(fields, name, view) {
  const density = Math.min(Math.max(devicePixelRatio, 1.5), 2);
  canvas.width = Math.max(1, view.width * density);
  canvas.height = Math.max(1, view.height * density);
  byId("legend").style.visibility = fields ? "" : "hidden";
  if (!fields) return;
  const values = fields[name];
  const low = values.reduce((a, b) => Math.min(a, b));
  const high = values.reduce((a, b) => Math.max(a, b));
  const colours = palette(name === "velocity" ? "flow" : "heat");
  const vertices = fields.points.map((point, k) => [
    ...view.toScreen(point).map((pixels) => pixels * density - 0.5),
    ((values[k] - low) / (high - low || 1)) * (BANDS - 1e-6),
  ]);
  const image = new ImageData(canvas.width, canvas.height);
  const pixels = new Uint32Array(image.data.buffer);
  for (const triangle of fields.triangles) {
    fillTriangle(pixels, image, triangle.map((k) => vertices[k]), colours);
  }
  canvas.getContext("2d").putImageData(image, 0, 0);

  bar.width = BANDS;
  bar.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(colours.buffer), BANDS), 0, 0);
  lowest.textContent = Number(low.toFixed(2));
  highest.textContent = Number(high.toFixed(2));
  caption.textContent = name === "velocity" ? "u / ū" : "(T − T_bulk) / (T_wall − T_bulk)";
}

/** A canvas cannot shade a triangle from its corners, so this does it pixel by pixel. */
function fillTriangle(pixels, { width, height }, [[ax, ay, a], [bx, by, b], [cx, cy, c]], colours) {
  const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
  const [left, right] = [Math.max(0, Math.min(ax, bx, cx)), Math.min(width - 1, Math.max(ax, bx, cx))];
  const [top, bottom] = [Math.max(0, Math.min(ay, by, cy)), Math.min(height - 1, Math.max(ay, by, cy))];
  for (let y = Math.ceil(top); y <= bottom; y++) {
    for (let x = Math.ceil(left); x <= right; x++) {
      const s = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
      const t = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
      if (s >= -1e-9 && t >= -1e-9 && s + t <= 1 + 1e-9) {
        pixels[y * width + x] = colours[(a + s * (b - a) + t * (c - a)) | 0];
      }
    }
  }
}
