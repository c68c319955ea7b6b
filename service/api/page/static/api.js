// Calls to the service. Every failure is thrown as a Problem.

const KEY = "lifetest.key";

export class Problem extends Error {
  constructor({ status = 0, code = "invalid_request", detail, mentions = [], errors = [], remedies = [] }) {
    super(detail);
    Object.assign(this, { status, code, detail, mentions, errors, remedies });
  }

  /** For a `catch` that takes a Problem as an outcome. Any other error is a fault in the page. */
  static caught(error) {
    if (error instanceof Problem) return error;
    throw error;
  }

  /** Whether the same request might succeed later. */
  get mayPass() {
    return this.code === "unreachable" || [401, 429].includes(this.status) || this.status >= 500;
  }
}

export const apiKey = () => sessionStorage.getItem(KEY) ?? "";
export const setApiKey = (key) => sessionStorage.setItem(KEY, key);

function unreachable() {
  throw new Problem({ code: "unreachable", detail: "The service did not answer. Check that it is running." });
}

/** With `json` or `body` it is a POST. */
export async function call(route, { json, body = JSON.stringify(json), method = body ? "POST" : "GET", accept } = {}) {
  const headers = {
    ...(json && { "Content-Type": "application/json" }),
    ...(accept && { Accept: accept }),
    ...(apiKey() && { Authorization: `Bearer ${apiKey()}` }),
  };
  const reply = await fetch(route, { method, headers, body }).catch(unreachable);
  if (reply.ok) return reply;
  const refusal = await reply.json().catch(() => ({})); // a proxy's own error is not JSON
  const problem = new Problem({ status: reply.status, detail: `The service answered ${reply.status}.`, ...refusal });
  if (reply.status === 401) dispatchEvent(new CustomEvent("unauthorized"));
  throw problem;
}

export const callJson = async (route, options) => (await call(route, options)).json().catch(unreachable);
export const callBlob = async (route, options) => (await call(route, options)).blob().catch(unreachable);

/** Replies may come out of order, so each piece of work takes a turn, and stops once a later one has begun. */
export class Turns {
  #latest = 0;

  /** Returns a function that says whether this is still the latest turn. */
  next() {
    const turn = ++this.#latest;
    return () => turn === this.#latest;
  }
}
