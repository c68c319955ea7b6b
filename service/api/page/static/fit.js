// Analysing data. The result follows every change of the data or the model, so that it is never stale.

import { ANALYSES, offersFor } from "./analyses.js";
import { Problem, callJson } from "./api.js";
import { comparisonView } from "./comparison-view.js";
import { DataSource } from "./data-source.js";
import { bringIntoView, button, byId, fill } from "./dom.js";
import { labelOf, requireFilled } from "./fields.js";
import { registerLabel } from "./labels.js";
import { recall, remember } from "./memory.js";
import { ModelForm, WITH_AMLES } from "./model-form.js";
import { Panel } from "./panel.js";
import { reportView } from "./report.js";

const AWAITING_DATA = [
  "From life data to B10, with bounds",
  "Paste or drop your test's failures and suspensions. The estimates and the plots appear here.",
];
const AWAITING_SCHEME = ["How was the test run?", "Fill in the fields of the censoring scheme."];

export function setUpFit(catalogue) {
  const [view, form, estimate, comparison] = ["fit-view", "model-form", "estimate", "comparison"].map(byId);
  const [results, comparisons] = [new Panel(estimate, form), new Panel(comparison)];
  const model = new ModelForm(catalogue);
  const source = new DataSource(catalogue, { onData, onExample: (example) => write(example ?? {}) });
  let dataset = null;
  let threeParameter = false;
  let latestAnalysis;

  function write({ options = {}, analysis }) {
    model.write(options, analysis);
    source.splitBy(model.analysis.column);
  }

  /** The request for the data at hand, in both of the ways in which it can be sent. */
  function question(name, { route, content }, options) {
    const { data: unrecorded, ...flat } = options;
    const json = { ...flat, unit: flat.unit ?? dataset.read_as.unit, ...content(dataset) };
    if (unrecorded) return { name, route, json: { ...json, data: { ...json.data, ...unrecorded } } };
    return { name, route, json, ...source.asFile(flat) };
  }

  function statedOptions() {
    if (!dataset) throw new Problem({ detail: "No data have been read. Paste some, choose a file or try an example." });
    if (!model.suitsData) throw new Problem({ detail: awaitingColumn()[1] });
    requireFilled(form);
    return model.read();
  }

  const analyse = () =>
    results.show(async () => {
      const { key, analysis } = model;
      const options = analysis.finish?.(statedOptions(), dataset) ?? statedOptions();
      const ask = (more) => question(key, analysis, { ...options, ...more });
      const isWithAmles = options.methods?.[0] === WITH_AMLES;
      return reportView(ask(isWithAmles && { methods: await methodsThatApply(ask()) }), analysis.plots);
    });

  function compare() {
    comparison.hidden = false;
    bringIntoView(comparison);
    comparisons.show(async () => {
      const { scheme, data, title, unit, quantiles = [] } = statedOptions();
      const options = { scheme, data, title, unit, quantiles: [...new Set([0.1, ...quantiles])] };
      const analysis = { ...ANALYSES.fit, route: "comparisons" };
      const asked = question("comparison", analysis, { ...options, three_parameter: threeParameter });
      const reply = await callJson("v1/comparisons", { json: asked.json });
      return comparisonView(asked, reply, { onChoose, onThreeParameter });
    }, "Fitting and testing every distribution…");
  }

  function onThreeParameter(isWanted) {
    threeParameter = isWanted;
    compare();
  }

  async function onChoose({ distribution, three_parameter }) {
    model.setModel(distribution, three_parameter);
    await refresh();
    bringIntoView(estimate);
  }

  function dropComparison() {
    comparisons.wait();
    comparison.hidden = true;
  }

  function onData(read) {
    dataset = read;
    dropComparison();
    model.setData(read);
    refresh();
  }

  function onAnalysis() {
    dropComparison();
    if (source.splitBy(model.analysis.column)) source.read();
    else refresh();
  }

  function offer({ key, columns }) {
    const by = columns.length ? `, by ${columns.join(" and ")}` : "";
    const take = () => {
      model.setAnalysis(key);
      onAnalysis();
    };
    return button(ANALYSES[key].name + by, take, { class: "offer" });
  }

  function awaitingColumn() {
    const role = model.analysis.column.replace("_column", "");
    return [`Which is the ${role} column?`, `This analysis needs a ${role} column. Name it under “Your data”.`];
  }

  /** Unlike the button, this takes an unfinished form as one still being filled in, and not as an error. */
  function refresh() {
    const offers = dataset ? offersFor(dataset).filter(({ key }) => key !== model.key) : [];
    fill(byId("offers"), offers.map(offer));
    byId("compare").hidden = model.analysis.route !== "estimates";
    if (!dataset) return results.wait(...AWAITING_DATA);
    rememberModel();
    if (!model.suitsData) return results.wait(...awaitingColumn());
    const missing = [...form.querySelectorAll(":invalid")];
    if (!missing.length) return (latestAnalysis = analyse());
    if (/^\/(scheme|data)\//.test(missing[0].name)) return results.wait(...AWAITING_SCHEME);
    results.wait(model.analysis.name, `Fill in ${missing.map((input) => `“${labelOf(input)}”`).join(" and ")}.`);
  }

  function rememberModel() {
    try {
      remember("model", { analysis: model.key, options: model.read() });
    } catch (problem) {
      if (!(problem instanceof Problem)) throw problem; // a field is at fault, and the last sound form is kept
    }
  }

  for (const { route, name } of Object.values(ANALYSES).reverse()) registerLabel(`/v1/${route}`, name);
  write(recall("model") ?? {});
  source.restore();
  byId("compare").addEventListener("click", compare);
  form.addEventListener("change", ({ target }) => {
    if (target.name === "analysis") return onAnalysis();
    if (/^\/(scheme|data|quantiles|title|unit)/.test(target.name)) dropComparison();
    refresh();
  });
  form.addEventListener("submit", async (event) => {
    event.preventDefault();
    // Enter in a field has just begun the same work, as a change.
    await (estimate.getAttribute("aria-busy") === "true" ? latestAnalysis : (latestAnalysis = analyse()));
    bringIntoView(view.querySelector("[aria-invalid]")?.closest(".field") ?? estimate);
  });
}

/** The service fits every AMLE that applies where no method is named. If none does, naming one gets the reason. */
async function methodsThatApply({ route, json }) {
  const reply = await callJson(`v1/${route}`, { json: { ...json, methods: undefined, interval: "none" } });
  const { estimates = {} } = reply.samples?.find((sample) => sample.estimates) ?? reply;
  return Object.keys(estimates).length > 1 ? Object.keys(estimates) : ["mle", "amle1"];
}
