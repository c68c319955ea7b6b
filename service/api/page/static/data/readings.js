// How the service reads a data set under some options. Each reading is asked for once.

import { Problem, callJson } from "../api.js";

/** Claims and their sales go as a form. */
export function bodyOf({ bytes, text, name = "", sales }) {
  if (!sales) return bytes ?? text;
  const form = new FormData();
  form.append("file", new Blob([bytes ?? text]), name);
  form.append("sales", new Blob([sales.bytes]), sales.name);
  return form;
}

export const queryOf = (options) =>
  new URLSearchParams(Object.entries(options).flatMap(([name, value]) => [value].flat().map((each) => [name, each])));

export class Reader {
  /** The latest reading of this data set. It stands in while the next is awaited, so that the form keeps its fields. */
  reading;
  problem;
  isAwaited = false;
  /** Settles when the latest request is answered. */
  answered;
  #page;
  #set;
  #topic;
  #asked;
  #settled;

  constructor(page) {
    this.#page = page;
  }

  /** A reading stands in only for one of the same `topic`. With no `options`, none is wanted. */
  follow(set, options, topic = "") {
    if (!options || set !== this.#set || topic !== this.#topic) this.#forget();
    this.#set = set;
    this.#topic = topic;
    const wanted = options && `${set.version} ${queryOf(options)}`;
    if (wanted && wanted !== this.#asked && !this.#page.isTyping) this.answered = this.#ask(wanted, set, options);
    this.isAwaited = !!wanted && (wanted !== this.#settled || wanted !== this.#asked);
  }

  /** A refusal may have come from the key or the network, and so not hold now. */
  retry() {
    if (this.problem) this.#asked = this.#settled = undefined;
  }

  #forget() {
    this.reading = this.problem = undefined;
    this.#asked = this.#settled = undefined;
  }

  async #ask(wanted, set, options) {
    this.#asked = wanted;
    const query = queryOf({ ...options, list_samples: false });
    const reply = await callJson(`v1/datasets?${query}`, { body: bodyOf(set) }).catch(Problem.caught);
    if (this.#asked !== wanted) return;
    const isRefused = reply instanceof Problem;
    this.#settled = wanted;
    this.problem = isRefused ? reply : undefined;
    this.reading = isRefused ? undefined : reply;
    this.#page.refresh();
  }
}
