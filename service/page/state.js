// All that a link must hold. It lives after the # of the address, which no server sees.

const DEFAULTS = {
  section: { type: "trapezoid", unit: "um", bottom: 100, top: 170.7, height: 50 },
  adiabatic: [],
  field: "velocity",
  scale: "Dh",
  channel: null,
};

export const state = {};
let saving;

export function loadState() {
  let saved = {};
  try {
    saved = JSON.parse(decodeURIComponent(location.hash.slice(1))) ?? {};
  } catch {
    // No state, or a link that was cut short.
  }
  Object.assign(state, structuredClone(DEFAULTS));
  if (typeof saved.section?.type === "string") state.section = { unit: "m", ...saved.section };
  if (Array.isArray(saved.adiabatic)) state.adiabatic = saved.adiabatic;
  if (/^(velocity|temperature_(H1|H2|T))$/.test(saved.field)) state.field = saved.field;
  if (saved.scale === "sqrtA") state.scale = saved.scale;
  if (saved.channel instanceof Object) state.channel = saved.channel;
}

/** Browsers limit how often the address may change, which a drag would exceed. */
export function saveState() {
  clearTimeout(saving);
  saving = setTimeout(() => {
    const readable = (code) => decodeURIComponent(code);
    const text = encodeURIComponent(JSON.stringify(state)).replace(/%3A|%2C/g, readable);
    history.replaceState(null, "", `#${text}`);
  }, 120);
}

export const sectionRequest = () => ({
  section: state.section,
  ...(state.adiabatic.length && { adiabatic: state.adiabatic }),
});
