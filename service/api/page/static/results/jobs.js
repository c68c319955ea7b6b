// The list of jobs. It is the service's own, so it holds those of a tab that has been closed.

import { Problem, Turns, callJson } from "../api.js";
import { element, empty, fill, fillIfChanged, hint, keepingFocus, link, setText, table } from "../dom.js";
import { problemView } from "../messages.js";
import { cancelJob, isUnfinished, pause, progressText } from "./job.js";

const POLL_MS = 1000;
const PAGE_SIZE = 50;
const MOST_LISTED = 1000;
const STATES = { queued: "Waiting", succeeded: "Done", failed: "Failed", cancelled: "Cancelled" };
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "medium" });

export class JobList {
  #turns = new Turns();
  #node;
  #analyses;
  #limit = PAGE_SIZE;
  #states = new Map();

  constructor(node, analyses) {
    this.#node = node;
    this.#analyses = analyses;
  }

  /** Keeps the list up to date for as long as it is in sight and a job is under way. */
  async show() {
    const isLatest = this.#turns.next();
    while (isLatest() && !this.#node.hidden) {
      const reply = await callJson(`v1/jobs?limit=${this.#limit}`).catch(Problem.caught);
      if (!isLatest()) return;
      if (reply instanceof Problem) {
        fillIfChanged(this.#node, reply, () => [problemView(reply), link("Try again", () => this.show())]);
        return;
      }
      keepingFocus(() => this.#list(reply));
      if (!reply.jobs.some(isUnfinished)) return;
      await pause(POLL_MS);
    }
  }

  #list({ jobs, next_cursor: hasMore }) {
    const more = () => {
      this.#limit = Math.min(4 * this.#limit, MOST_LISTED);
      this.show();
    };
    fillIfChanged(
      this.#node,
      jobs.map((job) => [job.id, isUnfinished(job)]),
      () => {
        if (!jobs.length)
          return empty("No jobs yet", "A study or a search for a plan runs as a job, and is listed here.");
        return [
          table(
            "Jobs, the newest first",
            ["Job", "Started", "State"],
            jobs.map((job) => this.#row(job)),
            3,
          ),
          hasMore && this.#limit < MOST_LISTED && link("Show older jobs", more),
          hint("These are all the jobs on this service, or all of your key's where it has keys."),
        ];
      },
    );
    for (const { id, status, progress } of jobs) {
      setText(this.#states.get(id), STATES[status] ?? progressText(progress));
    }
  }

  #row(job) {
    const analysis = this.#analyses.find((each) => each.job?.kind === job.kind);
    const name = `${analysis?.name ?? job.kind} ${job.id.slice(0, 6)}`;
    const state = element("span");
    this.#states.set(job.id, state);
    const trouble = element("div");
    const cancel = () =>
      cancelJob(job).then(
        () => this.show(),
        (problem) => fill(trouble, problemView(problem)),
      );
    return [
      analysis ? element("a", { href: `#${analysis.key}/${job.id}` }, name) : name,
      WHEN.format(new Date(job.created_at)),
      [state, isUnfinished(job) && [" ", link("Cancel", cancel)], trouble],
    ];
  }
}
