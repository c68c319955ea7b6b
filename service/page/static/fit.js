// Fitting data. The estimate follows every change of the data or the model, so that it is never stale.

import { Problem, Turns, callJson } from "./api.js";
import { comparisonView } from "./comparison-view.js";
import { DataSource } from "./data-source.js";
import { bringIntoView, byId, empty, fill, hint } from "./dom.js";
import { estimateView } from "./estimate-view.js";
import { ModelForm } from "./model-form.js";
import { clearProblems, showProblem } from "./problems.js";

const AWAITING_DATA = [
  "From life data to B10, with bounds",
  "Paste or drop your test's failures and suspensions. The estimates and the plots appear here.",
];
const AWAITING_SCHEME = ["How was the test run?", "Fill in the fields of the censoring scheme."];

export function setUpFit(catalogue) {
  const [view, form, estimate, comparison] = ["fit-view", "model-form", "estimate", "comparison"].map(byId);
  const [fits, comparisons] = [new Turns(), new Turns()];
  const model = new ModelForm(catalogue);
  let dataset = null;

  function request() {
    if (!dataset) throw Problem.at("/data", "No data have been read yet. Paste some, choose a file or try an example.");
    return model.request(dataset);
  }

  /** Fills `section` with what `work` returns, or with its refusal, unless later work has begun. */
  async function show(section, turns, work) {
    const isLatest = turns.next();
    section.setAttribute("aria-busy", "true");
    const outcome = await work().catch((problem) => problem);
    if (!isLatest()) return;
    section.removeAttribute("aria-busy");
    if (dataset && section === estimate) clearProblems(view);
    fill(section, outcome instanceof Error ? showProblem(outcome, view) : outcome());
  }

  const fit = () =>
    show(estimate, fits, async () => {
      const json = request();
      const reply = await callJson("v1/estimates", { json });
      return () => estimateView(json, reply);
    });

  function compare() {
    comparison.hidden = false;
    bringIntoView(fill(comparison, hint("Fitting and testing every distribution…")));
    show(comparison, comparisons, async () => {
      const { data, scheme } = request();
      const reply = await callJson("v1/comparisons", { json: { data, scheme } });
      return () => comparisonView({ data, scheme }, reply, choose);
    });
  }

  async function choose(distribution) {
    model.setDistribution(distribution);
    await fit();
    bringIntoView(estimate);
  }

  function dropComparison() {
    comparisons.next();
    comparison.hidden = true;
  }

  function onData(read) {
    dataset = read;
    dropComparison();
    model.setSchemeFromFile(read?.scheme);
    refresh();
  }

  /** Unlike the Fit button, this takes an unfinished form as one still being filled in, and not as an error. */
  function refresh() {
    if (dataset && form.checkValidity()) return fit();
    fits.next();
    clearProblems(dataset ? view : form); // what is wrong with unread data stays marked
    estimate.removeAttribute("aria-busy");
    fill(estimate, empty(...(dataset ? AWAITING_SCHEME : AWAITING_DATA)));
  }

  onData(null);
  new DataSource(catalogue, { onData, onExample: (example) => model.write(example?.options ?? {}) });
  byId("compare").addEventListener("click", compare);
  form.addEventListener("change", ({ target }) => {
    if (/^\/(scheme|data)\//.test(target.name)) dropComparison();
    refresh();
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    await fit();
    bringIntoView(view.querySelector("[aria-invalid]")?.closest(".field") ?? estimate);
  });
}
