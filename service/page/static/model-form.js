// What to fit and what to report: an estimate's request, less its data.

import { byId, disclosure, div, fill, hint } from "./dom.js";
import { choice, field, inputOf, readFields, reveal, writeFields } from "./fields.js";
import { SchemeFields } from "./scheme-fields.js";

const DEFAULTS = { distribution: "weibull", quantiles: [0.1], confidence: 0.95, sides: "two", interval: "auto" };
const SIDES = [["two", "Two-sided"], ["lower", "Lower only"], ["upper", "Upper only"]];
const INTERVALS = Object.entries({
  auto: "Automatic",
  conditional: "Conditional",
  likelihood: "Likelihood ratio",
  wald: "Wald",
  bootstrap: "Bootstrap",
  weibayes: "Weibayes (χ²)",
  none: "None",
});

export class ModelForm {
  #fields = byId("model-fields");
  #known = div("pairs");
  #formula = hint();
  #distributions;
  #distribution;
  #scheme;

  constructor(catalogue) {
    this.#distributions = catalogue.distributions;
    this.#scheme = new SchemeFields(catalogue.schemes);
    const onchange = () => this.#rebuildKnown();
    const distribution = choice("/distribution", "Distribution", catalogue.distributionChoices, { onchange });
    this.#distribution = inputOf(distribution);
    const figures = div(
      "pairs",
      field("/quantiles", "B-lives (% failed)", { kind: "percents", placeholder: "1, 10, 50" }),
      field("/reliability_at", "R(t) at times", { kind: "numbers" }),
    );
    const known = disclosure("Known parameters and threshold", this.#formula, this.#known);
    const further = disclosure("Bounds and more", furtherFields());
    fill(this.#fields, distribution, this.#scheme.nodes, figures, known, further);
    this.write({});
  }

  /** The whole request, for these data. */
  request({ data, scheme }) {
    const options = readFields(this.#fields);
    return { ...options, ...(scheme && { scheme }), data: { ...data, ...options.data } };
  }

  write(options) {
    // Twice, since the distribution and the scheme decide which other fields there are.
    writeFields(this.#fields, { ...DEFAULTS, ...options });
    this.#rebuildKnown();
    this.#scheme.rebuild();
    writeFields(this.#fields, { ...DEFAULTS, ...options });
    if (options.known || options.estimate) reveal(this.#known);
  }

  setDistribution(name) {
    this.#distribution.value = name;
    this.#rebuildKnown();
  }

  setSchemeFromFile(scheme) {
    this.#scheme.setFromFile(scheme);
  }

  #rebuildKnown() {
    const { cdf, parameters } = this.#distributions.get(this.#distribution.value);
    const free = { kind: "texts", type: "checkbox", value: "location", wide: true };
    const needsZ = /\bz\b/.test(cdf) && !cdf.includes("z = t");
    fill(this.#formula, `F(t) = ${cdf}`, needsZ && ", z = (t − location) / scale");
    fill(
      this.#known,
      parameters.map(({ name, threshold }) =>
        field(`/known/${name}`, `Known ${name}`, { placeholder: threshold ? "0" : "estimated" }),
      ),
      parameters.some(({ threshold }) => threshold) &&
        field("/estimate", "Estimate the location: a time before which nothing fails", free),
    );
  }
}

const furtherFields = () =>
  div(
    "pairs",
    field("/confidence", "Confidence (%)", { kind: "percent", placeholder: "95" }),
    choice("/sides", "Sides", SIDES),
    choice("/interval", "Method of bounds", INTERVALS),
    field("/hazard_at", "Hazard at times", { kind: "numbers" }),
    field("/age", "Age already reached", { wide: true, note: "R(t) is then for a unit that has reached this age." }),
  );
