/** The value to the decimal place that its relative error reaches, ten digits at most. */
export function supported(value, error) {
  if (!value) return "0";
  const magnitude = Math.floor(Math.log10(Math.abs(value)));
  const place = Math.floor(Math.log10(Math.abs(value) * Math.max(error, 1e-16))) + 1;
  return value.toPrecision(Math.min(Math.max(magnitude - place + 1, 1), 10));
}

export const short = (value, digits = 4) => String(Number(value.toPrecision(digits)));

export const percent = (fraction) =>
  `${fraction < 0 ? "−" : "+"}${Math.abs(100 * fraction).toFixed(1)}%`;

export const words = (name) => name[0].toUpperCase() + name.slice(1).replaceAll("_", " ");

export const unitName = (unit) => (unit === "um" ? "µm" : unit);

export function prefixed(value, unit) {
  const power = Math.min(Math.max(Math.floor(Math.log10(Math.abs(value) || 1) / 3), -3), 2);
  return `${short(value / 1000 ** power)} ${["n", "µ", "m", "", "k", "M"][power + 3]}${unit}`;
}
