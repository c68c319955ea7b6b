// Where a report is shown and saved. It holds the outcome of the latest question alone.

import { Problem, Turns, callBlob } from "../api.js";
import { catalogue } from "../catalogue.js";
import { button, div, element, fill, fillIfChanged, hint, keepingFocus, save, setText } from "../dom.js";
import { problemView } from "../messages.js";
import { Assumptions } from "./assumptions.js";
import { reportView } from "./report.js";

/** A report adds these to the B-lives that were asked for. A table must be asked for them. */
const USUAL_B_LIVES = [0.01, 0.05, 0.1, 0.2, 0.5];

function withUsualBLives(question) {
  if (!("quantiles" in catalogue.requestOf(question.analysis.route))) return question;
  const quantiles = new Set([...(question.request.quantiles ?? []), ...USUAL_B_LIVES]);
  return question.with({ quantiles: [...quantiles].sort((one, other) => one - other) });
}

export class ReportPanel {
  node;
  /** The refusal of the latest question. */
  problem;
  /** Settles when the latest question is answered. */
  answered;
  #page;
  #turns = new Turns();
  #asked;
  #report;
  #topic;
  #assumptions;
  #heading = element("h2");
  #bar;
  #trouble = div(null);
  #cautions = div("stack tight");
  #body = div("stack");

  constructor(page) {
    this.#page = page;
    this.#assumptions = new Assumptions(page);
    // These are never replaced or disabled, so a click that ends some typing still reaches them.
    const savers = [
      button("Save the report", () => this.#save("html")),
      button("Save as CSV", () => this.#save("csv")),
    ];
    this.#bar = div("row spread", this.#heading, div("row", savers));
    this.node = div("stack", this.#bar, this.#trouble, this.#assumptions.node, this.#cautions, this.#body);
  }

  /** A result goes at once when its `topic` does: it must not stand beside other data, or under another question. */
  begin({ topic, question, fields, hasData }) {
    if (topic !== this.#topic) this.wait(["working", topic], () => hint("Working…"));
    this.#topic = topic;
    this.#bar.hidden = !hasData;
    setText(this.#heading, question);
    this.#assumptions.show(hasData ? fields : []);
  }

  /** What a reader must know and the report cannot: `describe` gives it, and is called when `state` changes. */
  caution(state, describe) {
    fillIfChanged(this.#cautions, state, describe);
    this.#cautions.hidden = !this.#cautions.firstChild;
  }

  markBusy(isBusy = true) {
    this.#body.setAttribute("aria-busy", isBusy);
  }

  /** Shows why there is no question to ask. */
  wait(state, describe) {
    this.#turns.next();
    this.#asked = this.#report = this.problem = undefined;
    this.markBusy(false);
    fill(this.#trouble);
    fillIfChanged(this.#body, state, describe);
  }

  ask(question) {
    const { signature } = question;
    if (signature === this.#asked) return this.markBusy(!this.#report && !this.problem);
    const hadResult = !!this.#report;
    this.#asked = signature;
    this.#report = this.problem = undefined;
    if (!hadResult && this.#body.querySelector(".empty")) fillIfChanged(this.#body, "working", () => hint("Working…"));
    this.markBusy();
    this.answered = this.#fetch(question);
  }

  retry() {
    if (this.problem) this.#asked = undefined;
  }

  async #fetch(given) {
    const isLatest = this.#turns.next();
    const fetchReport = async () => {
      const question = await given.refined();
      const blob = await callBlob(...question.sent({ format: "html" }));
      return { question, blob, html: await blob.text() };
    };
    const outcome = await fetchReport().catch(Problem.caught);
    if (!isLatest()) return;
    if (outcome instanceof Problem) this.problem = outcome;
    else this.#report = outcome;
    this.#page.refresh(); // a refusal may bring out fields, which its words then lead to
    if (isLatest()) keepingFocus(() => this.#show(outcome));
  }

  #show(outcome) {
    const folds = () => [...this.#body.querySelectorAll(":scope > details")];
    const opened = folds()
      .filter(({ open }) => open)
      .map(({ firstChild }) => firstChild.textContent);
    fill(this.#trouble);
    fillIfChanged(this.#body, [this.#asked, performance.now()], () =>
      this.problem ? problemView(outcome, this.#page.guide) : reportView(outcome.question, outcome.html, this.#page),
    );
    for (const fold of folds()) fold.open = opened.includes(fold.firstChild.textContent);
  }

  /** What is saved answers the form as it stands at the click. */
  async #save(format) {
    await this.#page.submit({ staysInPlace: true });
    if (!this.#report) return;
    const { question, blob } = this.#report;
    const name = `${question.file?.name?.replace(/\.\w+$/, "").concat("-") ?? ""}${question.analysis.key}.${format}`;
    try {
      save(format === "html" ? blob : await callBlob(...withUsualBLives(question).sent({ format })), name);
      fill(this.#trouble);
    } catch (problem) {
      fill(this.#trouble, problemView(problem));
    }
  }
}
