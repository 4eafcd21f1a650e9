// The key stays in this tab: never in the address, nor in what is copied.
const KEY = "ductwise-key";

export const hasKey = () => Boolean(sessionStorage.getItem(KEY));
export const setKey = (key) => sessionStorage.setItem(KEY, key);

/** Resolves to {answer} or to {problem}. A File is sent as it is, anything else as JSON. */
export async function call(route, body) {
  const isFile = body instanceof File;
  const headers = { "Content-Type": isFile ? "application/octet-stream" : "application/json" };
  if (hasKey()) headers.Authorization = `Bearer ${sessionStorage.getItem(KEY)}`;
  const sent = body && { method: "POST", body: isFile ? body : JSON.stringify(body) };
  try {
    const response = await fetch(route, { headers, ...sent });
    if (response.status === 401) dispatchEvent(new Event("key-needed"));
    return { [response.ok ? "answer" : "problem"]: await response.json() };
  } catch {
    return { problem: { detail: "The service did not answer. Is it still running?" } };
  }
}

/**
 * A function that asks for an answer to the present state. At most `limit` requests are under way,
 * later changes wait as one, and an answer is dropped if a newer one has been shown.
 */
export function following(ask, show, limit) {
  let [asked, shown, underWay, waiting] = [0, 0, 0, false];
  return async function refresh() {
    waiting = underWay >= limit;
    if (waiting) return;
    const number = ++asked;
    underWay++;
    try {
      const outcome = await ask();
      if (number > shown) {
        shown = number;
        show(outcome, number === asked && !waiting);
      }
    } finally {
      underWay--;
      if (waiting) refresh();
    }
  };
}
