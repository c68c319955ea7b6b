// A job, from its form to its result. It is picked up again after a reload.

import { Problem, callBlob, callJson } from "./api.js";
import { curlDisclosure } from "./curl.js";
import { bringIntoView, button, div, element, fill, hint, link, save } from "./dom.js";
import { picture } from "./picture.js";
import { clearProblems, showProblem } from "./problems.js";

const POLL_MS = 400;

export class JobPanel {
  #kind;
  #form;
  #output;

  /** `kind` has the `name`, the `route`, `request()`, `resultView(job, plot)` and what to show when `idle`. */
  constructor(view, kind) {
    this.#kind = kind;
    this.#form = view.querySelector("form");
    this.#output = fill(view.querySelector(".outputs"), kind.idle);
    this.#form.addEventListener("submit", (event) => {
      event.preventDefault();
      this.#run(() => this.#submit()).then(() => this.#form.querySelector("[aria-invalid]")?.focus());
    });
    const id = sessionStorage.getItem(this.#storageKey);
    if (id) this.#run(() => callJson(`v1/jobs/${id}`));
  }

  get #storageKey() {
    return `lifetest.${this.#kind.name}`;
  }

  async #submit() {
    bringIntoView(this.#output);
    const job = await callJson(this.#kind.route, { json: this.#kind.request() });
    sessionStorage.setItem(this.#storageKey, job.id);
    return job;
  }

  /** The form waits meanwhile, or a second job would leave the first running out of sight. */
  async #run(begin) {
    const start = this.#form.querySelector(".primary");
    start.disabled = true;
    clearProblems(this.#form);
    try {
      fill(this.#output, this.#endView(await this.#follow(await begin())));
    } catch (problem) {
      if (problem.status === 404) sessionStorage.removeItem(this.#storageKey);
      fill(this.#output, showProblem(problem, this.#form));
    } finally {
      start.disabled = false;
    }
  }

  async #follow(job) {
    const route = `v1/jobs/${job.id}`;
    const bar = element("progress", { "aria-label": "Progress", max: 1 });
    const [state, trouble] = [hint(), div(null)];
    const report = (problem) => fill(trouble, showProblem(problem));
    const cancel = button("Cancel", () => callJson(`${route}/cancel`, { method: "POST" }).catch(report));
    const title = element("h2", {}, `The ${this.#kind.name} is under way`);
    fill(this.#output, title, bar, div("row spread", state, cancel), trouble);
    if (document.activeElement === document.body || this.#form.contains(document.activeElement)) cancel.focus();
    while (job.status === "queued" || job.status === "running") {
      bar.value = job.progress;
      fill(state, job.status === "queued" ? "Waiting for a worker…" : `${Math.floor(100 * job.progress)}% done`);
      await new Promise((resolve) => setTimeout(resolve, POLL_MS));
      try {
        job = await callJson(route);
        fill(trouble);
      } catch (problem) {
        if (problem.status >= 400 && problem.status < 500) throw problem;
        report(problem); // the job outlives a restart of the service, so keep asking
      }
    }
    return job;
  }

  #endView(job) {
    const { name, route, resultView } = this.#kind;
    if (job.status === "failed") throw new Problem(job.error);
    if (job.status === "cancelled") return element("p", { role: "status" }, `The ${name} was cancelled.`);
    const saveTable = () =>
      callBlob(`v1/jobs/${job.id}/result.csv`).then(
        (csv) => save(csv, `${name}.csv`),
        (problem) => this.#output.append(showProblem(problem)),
      );
    const plot = picture({ route: `v1/jobs/${job.id}/plot.svg`, name, description: `Plot of the ${name}` });
    const download = div("row", link("Save the whole table as CSV", saveTable));
    return [...resultView(job, plot).flat(), download, curlDisclosure(route, job.request)];
  }
}
