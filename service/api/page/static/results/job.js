// A job, from its start to its result. Its address holds its id, so a reload or a link finds it again.

import { Problem, Turns, callBlob, callJson } from "../api.js";
import { button, div, element, empty, fill, hint, keepingFocus, link, save, setText, warning } from "../dom.js";
import { problemView } from "../messages.js";
import { curlDisclosure } from "./curl.js";
import { picture } from "./picture.js";

const POLL_MS = 400;

export const isUnfinished = ({ status }) => status === "queued" || status === "running";
export const cancelJob = ({ id }) => callJson(`v1/jobs/${id}/cancel`, { method: "POST" });
export const progressText = (progress) => `${Math.floor(100 * progress)}% done`;
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export class JobPanel {
  node;
  /** The refusal of the latest start. */
  problem;
  #page;
  #turns = new Turns();
  #followed;
  #isStarting = false;
  #hasFailed = false;
  #refusal = div(null);
  #outdated = warning("The form has changed since this job was started. The result is of the job as it was run.");
  #body = div("stack");

  constructor(page) {
    this.#page = page;
    this.node = div("stack", this.#refusal, this.#outdated, this.#body);
  }

  /** Returns the job, unless it is refused. */
  async start({ route }, request) {
    if (this.#isStarting) return undefined; // a double click is one job
    this.#isStarting = true;
    const job = await callJson(`v1/${route}`, { json: request }).catch(Problem.caught);
    this.#isStarting = false;
    this.problem = job instanceof Problem ? job : undefined;
    fill(this.#refusal, this.problem && problemView(this.problem, this.#page.guide));
    return this.problem ? undefined : job;
  }

  clearRefusal() {
    this.problem = undefined;
    fill(this.#refusal);
  }

  show(analysis, id, { isOutdated }) {
    this.#outdated.hidden = !id || !isOutdated;
    if (this.#followed === `${analysis.key}/${id}`) return;
    this.#followed = `${analysis.key}/${id}`;
    this.#hasFailed = false;
    const isLatest = this.#turns.next();
    fill(this.#body, id ? hint("Working…") : empty(analysis.question, analysis.about));
    if (!id) return;
    this.#follow(analysis, id, isLatest).catch((problem) => {
      if (!isLatest()) return;
      this.#hasFailed = true;
      fill(this.#body, problemView(problem, this.#page.guide));
    });
  }

  /** Stops asking after the job, which goes on. */
  leave() {
    this.#turns.next();
    this.#followed = undefined;
  }

  retry() {
    if (this.#hasFailed) this.leave();
  }

  async #follow(analysis, id, isLatest) {
    const route = `v1/jobs/${encodeURIComponent(id)}`;
    let job = await callJson(route);
    if (!isLatest()) return;
    this.#page.takeJob(job);
    if (!isLatest()) return;
    const bar = element("progress", { "aria-label": "Progress", max: 1 });
    const state = hint();
    const trouble = div(null);
    const report = (problem) => fill(trouble, problemView(problem));
    const cancel = button("Cancel", () => cancelJob(job).catch(report));
    const title = element("h2", {}, `The ${analysis.job.noun} is under way`);
    const jobs = element("a", { href: "#jobs" }, "Jobs");
    const note = hint(
      "It goes on if you close this tab. This page's address leads back to it, and so does ",
      jobs,
      ".",
    );
    fill(this.#body, title, bar, div("row spread", state, cancel), note, trouble);
    while (isUnfinished(job)) {
      bar.value = job.progress;
      setText(state, job.status === "queued" ? "Waiting for a worker…" : progressText(job.progress));
      await pause(POLL_MS);
      if (!isLatest()) return;
      try {
        job = await callJson(route);
        fill(trouble);
      } catch (problem) {
        if (!problem.mayPass || problem.status === 401) throw problem;
        report(problem); // the job outlives a restart of the service, so keep asking
      }
    }
    if (isLatest()) keepingFocus(() => fill(this.#body, this.#endView(analysis, job)));
  }

  #endView({ route, job: { noun, resultView } }, job) {
    if (job.status === "failed") return problemView(new Problem(job.error));
    if (job.status === "cancelled") return element("p", { role: "status" }, `The ${noun} was cancelled.`);
    const saveTable = () =>
      callBlob(`v1/jobs/${job.id}/result.csv`).then(
        (csv) => save(csv, `${noun}.csv`),
        (problem) => this.#body.append(problemView(problem)),
      );
    const plot = picture({ route: `v1/jobs/${job.id}/plot.svg`, name: noun, description: `Plot of the ${noun}` });
    const download = div("row", link("Save the whole table as CSV", saveTable));
    return [resultView(job, plot, this.#page.guide), download, curlDisclosure(`v1/${route}`, { json: job.request })];
  }
}
