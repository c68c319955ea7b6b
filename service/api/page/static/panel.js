// Where a result is shown. It holds the outcome of the latest request alone.

import { Turns } from "./api.js";
import { empty, fill, hint } from "./dom.js";
import { clearProblems, showProblem } from "./problems.js";

export class Panel {
  #turns = new Turns();
  #section;
  #form;

  /** A refusal is also marked at its field in `form`. */
  constructor(section, form) {
    this.#section = section;
    this.#form = form;
  }

  /** Shows the nodes that `work` returns, or its refusal, unless later work has begun. */
  async show(work, note = "Working…") {
    const isLatest = this.#turns.next();
    if (this.#section.querySelector(":scope > .empty")) fill(this.#section, hint(note));
    this.#mark(true);
    const outcome = await work().catch((problem) => problem);
    if (!isLatest()) return;
    this.#mark(false);
    if (this.#form) clearProblems(this.#form);
    fill(this.#section, outcome instanceof Error ? showProblem(outcome, this.#form) : outcome);
  }

  wait(title, text) {
    this.#turns.next();
    this.#mark(false);
    if (this.#form) clearProblems(this.#form);
    fill(this.#section, empty(title, text));
  }

  /** A result that is about to be replaced cannot be saved. */
  #mark(isBusy) {
    this.#section.setAttribute("aria-busy", isBusy);
    for (const each of this.#section.querySelectorAll(".saving button")) each.disabled = isBusy;
  }
}
