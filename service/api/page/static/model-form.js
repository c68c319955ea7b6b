// Which analysis to run, and its options: a request, less its data.

import { ANALYSES } from "./analyses.js";
import { byId, disclosure, div, fill, hint } from "./dom.js";
import { choice, field, flag, inputOf, readFields, reveal, writeFields } from "./fields.js";
import { knownFields } from "./known-fields.js";
import { SchemeFields } from "./scheme-fields.js";

export const WITH_AMLES = "amles";
const DEFAULTS = {
  distribution: "weibull",
  methods: ["mle"],
  quantiles: [0.1],
  confidence: 0.95,
  sides: "two",
  interval: "auto",
};
const SIDES = [["two", "Two-sided"], ["lower", "Lower only"], ["upper", "Upper only"]];
const METHODS = Object.entries({
  mle: "Maximum likelihood (MLE)",
  rrx: "Rank regression on X (RRX)",
  rry: "Rank regression on Y (RRY)",
  mle_rba: "Weibull MLE, with reduced bias (MLE-RBA)",
  "mle, rrx, rry": "MLE, beside RRX and RRY",
  [WITH_AMLES]: "MLE, beside approximate MLEs",
});
const INTERVALS = Object.entries({
  auto: "Automatic",
  conditional: "Conditional",
  corrected_likelihood: "Likelihood ratio, r*-corrected",
  likelihood: "Likelihood ratio, uncorrected",
  wald: "Wald (Fisher matrix)",
  bootstrap: "Bootstrap",
  weibayes: "Weibayes (χ²)",
  none: "None",
});

export class ModelForm {
  #fields = byId("model-fields");
  #own = div("stack");
  #known = div("pairs");
  #formula = hint();
  #ownByLabels = new Map();
  #pending = {};
  #dataset = null;
  #unit;
  #catalogue;
  #analysis;
  #distribution;
  #scheme;
  #shared;

  constructor(catalogue) {
    this.#catalogue = catalogue;
    this.#scheme = new SchemeFields(catalogue.schemes);
    const analyses = Object.entries(ANALYSES).map(([key, { name }]) => [key, name]);
    const analysis = choice("analysis", "Analysis", analyses, { onchange: () => this.#arrange() });
    const distribution = choice("/distribution", "Distribution", catalogue.distributionChoices, {
      onchange: () => this.#rebuildKnown(),
    });
    [this.#analysis, this.#distribution] = [analysis, distribution].map(inputOf);
    this.#shared = div(
      "stack",
      distribution,
      choice("/methods", "Method", METHODS, { kind: "texts" }),
      this.#scheme.nodes,
      div(
        "pairs",
        field("/quantiles", "B-lives (% failed)", { kind: "percents", placeholder: "1, 10, 50" }),
        field("/reliability_at", "R(t) at times", { kind: "numbers" }),
      ),
      disclosure("Known parameters and threshold", this.#formula, this.#known),
      disclosure("Bounds and more", furtherFields()),
      disclosure("Title and unit", labelFields()),
    );
    byId("model-fields").before(analysis);
    fill(this.#fields, this.#own, this.#shared);
    this.write({});
  }

  get key() {
    return this.#analysis.value;
  }

  get analysis() {
    return ANALYSES[this.key];
  }

  /** What the fields state, in the form that `write` takes. */
  read() {
    return readFields(this.#fields);
  }

  /** The analysis's own fields depend on the data, so they are written when the data come. */
  write(options, key = "fit") {
    this.#analysis.value = key;
    this.#pending = options;
    this.#dataset = null;
    this.#ownByLabels.clear();
    // Twice, since the distribution and the scheme decide which other fields there are.
    writeFields(this.#shared, { ...DEFAULTS, ...options });
    this.#scheme.rebuild();
    this.#rebuildKnown();
    this.#arrange();
    writeFields(this.#shared, { ...DEFAULTS, ...options });
    if (options.known || options.estimate) reveal(this.#known);
  }

  setAnalysis(key) {
    this.#analysis.value = key;
    this.#arrange();
  }

  setModel(distribution, hasFreeThreshold) {
    this.#distribution.value = distribution;
    this.#rebuildKnown();
    writeFields(this.#known, hasFreeThreshold ? { estimate: ["location"] } : {});
    if (hasFreeThreshold) reveal(this.#known);
  }

  /** While the next data are being read, the fields stay as they are. */
  setData(dataset) {
    this.#dataset = dataset;
    if (!dataset) return;
    const { unit } = dataset.read_as;
    // A unit that was typed for other data would mislabel these.
    if (unit && this.#unit !== undefined && unit !== this.#unit) this.#shared.querySelector("[name='/unit']").value = "";
    this.#unit = unit ?? null;
    this.#scheme.setFromFile(dataset.scheme);
    this.#arrange();
  }

  /** Whether the data were read with the column that the analysis needs. */
  get suitsData() {
    const { column } = this.analysis;
    return !!this.#dataset && (!column || column.replace("_column", "") in this.#dataset.read_as.columns);
  }

  /** Shows the analysis's own fields, and the shared ones that its request has. */
  #arrange() {
    const nodes = (this.suitsData && this.analysis.fields?.(this.#dataset, this.#catalogue)) || [];
    const made = div("stack", nodes);
    const labels = this.key + made.textContent;
    if (nodes.length && !this.#ownByLabels.has(labels)) {
      this.#ownByLabels.set(labels, made); // what was typed stays for as long as the fields mean the same
      writeFields(made, this.#pending, { keepsOthers: true });
    }
    if (this.suitsData) this.#pending = {};
    const own = this.#ownByLabels.get(labels);
    if (own !== this.#own.firstChild) fill(this.#own, own);
    if (this.#known.dataset.held !== String(!!this.analysis.heldOnly)) this.#rebuildKnown();
    this.#offerShared();
  }

  #offerShared() {
    const { properties } = this.#catalogue.requestOf(this.analysis.route);
    for (const input of this.#shared.querySelectorAll("[name]")) {
      const name = input.name.split("/")[1].replace(/^data$/, "scheme");
      const isOffered = name in properties && !(name === "scheme" && this.analysis.column);
      input.closest(".field").hidden = !isOffered;
      input.disabled = !isOffered || (name === "scheme" && !!this.#dataset?.scheme);
    }
    const interval = this.#shared.querySelector("[name='/interval']");
    for (const option of interval.options) {
      option.hidden = option.disabled = !properties.interval.enum.includes(option.value);
    }
    if (interval.selectedOptions[0]?.disabled) interval.value = DEFAULTS.interval;
  }

  #rebuildKnown() {
    const { cdf, parameters } = this.#catalogue.distributions.get(this.#distribution.value);
    const hasThreshold = parameters.some(({ threshold }) => threshold);
    const needsZ = /\bz\b/.test(cdf) && !cdf.includes("z = t");
    const formula = `F(t) = ${cdf}${needsZ ? ", z = (t − location) / scale" : ""}`;
    fill(this.#formula, hasThreshold ? formula.replace("location", "threshold") : formula);
    this.#known.dataset.held = !!this.analysis.heldOnly;
    fill(
      this.#known,
      knownFields(parameters, { withLife: !this.analysis.heldOnly, placeholder: "estimated" }),
      hasThreshold &&
        flag("/estimate", "Estimate the threshold: a time before which nothing fails", "location", { kind: "texts" }),
    );
    this.#offerShared();
  }
}

const furtherFields = () =>
  div(
    "pairs",
    field("/confidence", "Confidence (%)", { kind: "percent", placeholder: "95" }),
    choice("/sides", "Sides", SIDES),
    choice("/interval", "Method of bounds", INTERVALS, { wide: true }),
    choice("/plotting_positions", "Median ranks", [["", "Automatic"], ["median", "Exact"], ["benard", "Benard’s"]]),
    choice("/ties", "Tied failures", [["", "A point each"], ["highest", "One point"]]),
    field("/hazard_at", "Hazard at times", { kind: "numbers" }),
  );

export const labelFields = () =>
  div(
    "pairs",
    field("/title", "Title of the report", { kind: "text" }),
    field("/unit", "Unit of time", { kind: "text", placeholder: "such as hours" }),
  );
